import * as tf from '@tensorflow/tfjs-core';
import { type Kept, RELAXATION, type Split } from '../ops.js';
import type { Composer } from './composer.js';

export function split(
  composer: Composer,
  before: Split<tf.Tensor>,
  estimate: tf.Tensor,
  limits: tf.Tensor,
  kept: Kept,
): Promise<Split<tf.Tensor>> {
  return composer.run(() => {
    const gap = tf.sub(estimate, tf.mul(tf.add(before.state, before.reflected), 0.5));
    const state = tf.add(before.state, tf.mul(gap, RELAXATION));
    const twiceClipped = tf.mul(tf.maximum(tf.minimum(state, limits), tf.neg(limits)), 2);
    return { state, reflected: kept === 'inside' ? tf.sub(twiceClipped, state) : tf.sub(state, twiceClipped) };
  });
}
