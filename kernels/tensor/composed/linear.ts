import * as tf from '@tensorflow/tfjs-core';
import type { Product } from '../ops.js';
import type { Composer } from './composer.js';
import { diagonalOf, outer, symmetrised, transposed, withUnitDiagonal } from './expressions.js';

/** Rows of data are long and tied, and one float32 sum of many equal terms drifts. */
const TERMS_AT_ONCE = 512;

/** The wasm backend's product is slow with a transpose flag. */
function timesTransposed(left: tf.Tensor, right: tf.Tensor): tf.Tensor {
  const depth = left.shape.at(-1)!;
  if (depth <= TERMS_AT_ONCE || left.rank > 2) return tf.matMul(left, transposed(right));
  const half = depth >> 1;
  const part = (first: number, count: number): tf.Tensor =>
    tf.tidy(() => timesTransposed(tf.slice(left, [0, first], [-1, count]), tf.slice(right, [0, first], [-1, count])));
  return tf.add(part(0, half), part(half, depth - half));
}

export function multiply(
  composer: Composer,
  left: tf.Tensor,
  right: tf.Tensor,
  { transposeRight, isSymmetric, scale, plus }: Product<tf.Tensor> = {},
): Promise<tf.Tensor> {
  return composer.run(() => {
    const product = transposeRight ? timesTransposed(left, right) : tf.matMul(left, right);
    const scaled = scale === undefined ? product : tf.mul(product, scale);
    const sum = plus ? tf.add(scaled, tf.mul(...plus)) : scaled;
    return isSymmetric ? symmetrised(sum) : sum;
  });
}

export function combine(
  composer: Composer,
  firstWeight: number,
  first: tf.Tensor,
  secondWeight: number,
  second: tf.Tensor,
): Promise<tf.Tensor> {
  return composer.run(() => tf.add(tf.mul(first, firstWeight), tf.mul(second, secondWeight)));
}

export function normalise(composer: Composer, matrix: tf.Tensor): Promise<tf.Tensor> {
  return composer.run(() => tf.div(matrix, tf.sum(diagonalOf(matrix))));
}

export function toCorrelations(composer: Composer, matrix: tf.Tensor, weight: number): Promise<tf.Tensor> {
  return composer.run(() => {
    const correlations = tf.div(matrix, outer(tf.sqrt(diagonalOf(matrix))));
    return withUnitDiagonal(tf.mul(tf.clipByValue(correlations, -1, 1), weight));
  });
}

export function compare(composer: Composer, first: tf.Tensor, second: tf.Tensor): Promise<tf.Tensor> {
  return composer.run(() => {
    const difference = tf.abs(tf.sub(first, second));
    return tf.stack([
      diagonalOf(second),
      tf.sum(tf.mul(first, second), 1),
      tf.sum(tf.square(difference), 1),
      tf.max(difference, 1),
    ]);
  });
}
