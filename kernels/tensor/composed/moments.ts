// Summaries of rows of data, and the steps around the products that give Pearson correlations.
import * as tf from '@tensorflow/tfjs-core';
import { LEAST_SPREAD, type SharedTotals, type Standardised } from '../ops.js';
import { UNPROVED } from '../series.js';
import type { Composer } from './composer.js';
import { symmetrised, toFloat, withUnitDiagonal } from './expressions.js';

const TINY = 1e-37;

function extremes(data: tf.Tensor, isHole: tf.Tensor): tf.Tensor[] {
  return tf.tidy(() => [
    tf.min(tf.where(isHole, Infinity, data), 1, true),
    tf.max(tf.where(isHole, -Infinity, data), 1, true),
  ]);
}

export function survey(composer: Composer, data: tf.Tensor): Promise<tf.Tensor> {
  return composer.run(() => {
    const isHole = tf.isNaN(data);
    const counting = tf.add(tf.slice(data, [0, 0], [-1, 1]), tf.range(0, data.shape[1]!));
    const flags = [isHole, tf.notEqual(data, counting)].map((flag) => tf.max(toFloat(flag), 1, true));
    return tf.concat([...extremes(data, isHole), ...flags], 1);
  });
}

export function standardise(composer: Composer, data: tf.Tensor): Promise<Standardised<tf.Tensor>> {
  return composer.run(() => {
    const isHole = tf.isNaN(data);
    const present = tf.sub(1, toFloat(isHole));
    const [least, greatest] = extremes(data, isHole);
    // A row that does not vary must end as exact zeros, and not as its rounding errors magnified.
    const unit = tf.where(tf.less(least, greatest), tf.div(1, tf.sub(tf.mul(greatest, 0.5), tf.mul(least, 0.5))), 0);
    // The subtraction comes first, where it is exact for values about a large mean.
    const nearestToZero = tf.minimum(tf.relu(least), greatest);
    const scaled = tf.mul(tf.where(isHole, 0, tf.sub(data, nearestToZero)), unit);
    const mean = tf.div(tf.sum(scaled, 1, true), tf.maximum(tf.sum(present, 1, true), 1));
    const deviations = tf.mul(tf.sub(scaled, mean), present);
    const centred = tf.div(deviations, tf.sqrt(tf.maximum(tf.sum(tf.square(deviations), 1, true), TINY)));
    return { centred, squares: tf.square(centred), present };
  });
}

function onSharedRows(products: tf.Tensor, { counts, sums, squares }: SharedTotals<tf.Tensor>): tf.Tensor[] {
  const means = tf.div(sums, tf.maximum(counts, 1));
  const aboutMean = tf.sub(squares, tf.mul(sums, means));
  const deviation = tf.sqrt(tf.where(tf.greater(aboutMean, tf.mul(squares, LEAST_SPREAD)), aboutMean, 0));
  const scale = tf.mul(deviation, tf.transpose(deviation));
  const covariance = symmetrised(tf.sub(products, tf.mul(means, tf.transpose(sums))));
  return [tf.div(covariance, scale), tf.greater(scale, 0)];
}

export function correlate(
  composer: Composer,
  products: tf.Tensor,
  totals: SharedTotals<tf.Tensor> | null,
  isSpearman: boolean,
): Promise<{ values: tf.Tensor; shared: tf.Tensor | null }> {
  return composer.run(() => {
    const finish = (r: tf.Tensor): tf.Tensor =>
      tf.clipByValue(isSpearman ? tf.mul(tf.sin(tf.mul(r, Math.PI / 6)), 2) : r, -1, 1);
    if (totals === null) return { values: withUnitDiagonal(finish(products)), shared: null };
    const [r, isProved] = tf.tidy(() => onSharedRows(products, totals));
    const values = tf.where(isProved, finish(r), tf.mul(toFloat(tf.greater(totals.counts, 1)), UNPROVED));
    return { values: withUnitDiagonal(values), shared: tf.clone(totals.counts) };
  });
}
