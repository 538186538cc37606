// Newton's method on the series of all pairs at once. The coefficients of each degree are one matrix product.
import * as tf from '@tensorflow/tfjs-core';
import type { Series } from '../ops.js';
import { DEGREES, PROOF, REACH, UNPROVED, termCount } from '../series.js';
import type { Composer } from './composer.js';
import { withUnitDiagonal } from './expressions.js';

/** The early steps are far from the root, so a shorter series will do. */
const DEGREE_OF_STEP = [8, 8, 12, 16, 16, 24, DEGREES.long, DEGREES.long];

/** `coefficients` start at degree 1. */
function newtonStep(coefficients: tf.Tensor[], tau: tf.Tensor, r: tf.Tensor): Record<'step' | 'slope', tf.Tensor> {
  let [value, slope] = [coefficients.at(-1)!, tf.zerosLike(r)].map((start) => tf.clone(start));
  for (const coefficient of [tf.neg(tau), ...coefficients.slice(0, -1)].toReversed()) {
    const before = [value, slope];
    [value, slope] = tf.tidy(() => [
      tf.add(tf.mul(before[0], r), coefficient),
      tf.add(tf.mul(before[1], r), before[0]),
    ]);
    tf.dispose(before);
  }
  return { step: tf.div(value, slope), slope };
}

/** `fact` gives the product of a fact of the two margins. */
function seriesRoots(
  tau: tf.Tensor,
  own: tf.Tensor,
  others: tf.Tensor,
  fact: (field: number) => tf.Tensor,
  limit: number,
): tf.Tensor {
  const coefficients = Array.from({ length: DEGREES.long }, (_, below) => {
    const [from, count] = [termCount(below), termCount(below + 1) - termCount(below)];
    return tf.tidy(() => tf.matMul(tf.slice(own, [0, from], [-1, count]), tf.slice(others, from, count)));
  });
  let r = tf.clipByValue(tf.div(tau, coefficients[0]), -REACH, REACH);
  let last!: ReturnType<typeof newtonStep>;
  for (const degree of DEGREE_OF_STEP) {
    const from = r;
    last = tf.tidy(() => newtonStep(coefficients.slice(0, degree), tau, from));
    r = tf.clipByValue(tf.sub(r, last.step), -REACH, REACH);
  }
  const magnitude = tf.abs(r);
  const remainder = tf.mul(fact(1), tf.pow(magnitude, DEGREES.long));
  const error = tf.mul(magnitude, tf.add(remainder, tf.mul(fact(2), PROOF.rounding)));
  const isProved = [
    tf.less(error, tf.mul(last.slope, PROOF.error)),
    tf.lessEqual(tf.abs(last.step), PROOF.step),
    tf.less(magnitude, Math.min(REACH, limit)),
  ].reduce((all, condition) => tf.logicalAnd(all, condition));
  return tf.where(tf.equal(tau, 0), 0, tf.where(isProved, r, UNPROVED));
}

export async function invertSeries(
  composer: Composer,
  tau: tf.Tensor,
  series: Series<tf.Tensor>,
  limit: number,
): Promise<tf.Tensor> {
  const [size] = tau.shape;
  const sine = (taus: tf.Tensor): tf.Tensor => tf.clipByValue(tf.sin(tf.mul(taus, Math.PI / 2)), -limit, limit);
  if (series.isAllContinuous) return composer.run(() => withUnitDiagonal(sine(tau)));

  const [terms, facts] = await composer.run(() => [tf.transpose(series.terms), tf.transpose(series.facts)]);
  const [roots] = await composer.byRows(size, 32 * size, (first, count) => {
    const taus = tf.slice(tau, first, count);
    const fact = (field: number): tf.Tensor =>
      tf.mul(tf.slice(series.facts, [first, field], [count, 1]), tf.slice(facts, field, 1));
    return [
      tf.where(
        tf.greater(fact(3), 0),
        sine(taus),
        seriesRoots(taus, tf.slice(series.terms, first, count), terms, fact, limit),
      ),
    ];
  });
  // The two sides may round differently. The larger is UNPROVED if either is.
  return composer.run(() => withUnitDiagonal(tf.maximum(roots, tf.transpose(roots))));
}
