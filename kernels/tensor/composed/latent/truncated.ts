// A normal distribution cut to an interval, for matrices of each parameter. The interval is mirrored to the positive side.
import * as tf from '@tensorflow/tfjs-core';
import { DEPTH, QUADRATURE } from '../../latent/quadrature.js';
import { toFloat } from '../expressions.js';
import { logUpperTail, upperQuantile } from '../normal.js';

export interface Truncated {
  readonly mean: tf.Tensor;
  readonly variance: tf.Tensor;
  readonly low: tf.Tensor;
  readonly high: tf.Tensor;
}

/** `unit` is the standard deviation, negative where the interval was mirrored. */
function standardise({ mean, variance, low, high }: Truncated): Record<'from' | 'to' | 'unit', tf.Tensor> {
  const [below, above] = [tf.sub(low, mean), tf.sub(high, mean)];
  const unit = tf.mul(tf.sqrt(variance), tf.sub(1, tf.mul(2, toFloat(tf.less(tf.add(below, above), 0)))));
  const bounds = [tf.div(below, unit), tf.div(above, unit)] as const;
  return { from: tf.minimum(...bounds), to: tf.maximum(...bounds), unit };
}

export function truncatedMoments(distribution: Truncated): [mean: tf.Tensor, variance: tf.Tensor] {
  return tf.tidy(() => {
    const { from, to, unit } = standardise(distribution);
    const mode = tf.relu(from);
    const first = tf.sub(tf.maximum(from, -Math.sqrt(DEPTH)), mode);
    const last = tf.minimum(tf.sub(to, mode), tf.div(DEPTH, tf.add(mode, tf.sqrt(tf.add(tf.square(mode), DEPTH)))));
    const spread = (values: tf.Tensor): tf.Tensor => tf.expandDims(values, 2);
    const nodes = QUADRATURE.map(({ node }) => node);
    const offsets = tf.add(spread(first), tf.mul(spread(tf.sub(last, first)), nodes));
    const densities = tf.exp(tf.mul(offsets, tf.sub(tf.mul(offsets, -0.5), spread(mode))));
    const masses = tf.mul(
      densities,
      QUADRATURE.map(({ weight }) => weight),
    );
    const mass = tf.sum(masses, 2);
    const shift = tf.div(tf.sum(tf.mul(masses, offsets), 2), mass);
    const variance = tf.div(tf.sum(tf.mul(masses, tf.square(tf.sub(offsets, spread(shift)))), 2), mass);
    return [tf.add(distribution.mean, tf.mul(unit, tf.add(mode, shift))), tf.mul(distribution.variance, variance)];
  });
}

/** The value with this share of the distribution below it. */
export function truncatedQuantile(distribution: Truncated, share: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const { from, to, unit } = standardise(distribution);
    const below = tf.where(tf.less(unit, 0), tf.sub(1, share), share);
    const [top, bottom] = tf.unstack(logUpperTail(tf.stack([from, to])));
    const logTail = tf.add(top, tf.log(tf.add(tf.sub(1, below), tf.mul(below, tf.exp(tf.sub(bottom, top))))));
    const logOtherTail = tf.log(tf.maximum(tf.sub(1, tf.exp(logTail)), 1e-8));
    const distance = upperQuantile(tf.minimum(logTail, logOtherTail));
    const value = tf.add(distribution.mean, tf.mul(unit, tf.mul(distance, tf.sign(tf.sub(logOtherTail, logTail)))));
    return tf.minimum(distribution.high, tf.maximum(distribution.low, value));
  });
}
