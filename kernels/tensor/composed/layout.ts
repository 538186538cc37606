// Moves entries about.
import * as tf from '@tensorflow/tfjs-core';
import type { Positions, Shape } from '../ops.js';
import { backendOf } from './backends.js';
import type { Composer } from './composer.js';
import { offsets, toFloat, transposed } from './expressions.js';

function indices(positions: Positions, shape: Shape): tf.Tensor {
  return tf.tensor(Int32Array.from(positions), [...shape], 'int32');
}

export function upload(composer: Composer, values: Float32Array, shape: Shape): Promise<tf.Tensor> {
  return composer.run(() => tf.tensor(values, [...shape]));
}

export async function borrow(composer: Composer, tensor: object): Promise<tf.Tensor | null> {
  const isHere = backendOf(tensor) === composer.backend.instance;
  return isHere ? composer.run(() => tf.transpose(tensor as tf.Tensor)) : null;
}

export function gather(
  composer: Composer,
  matrix: tf.Tensor,
  rows: Int32Array,
  columns: Int32Array,
  shape: Shape,
): Promise<tf.Tensor> {
  const [height, width] = shape.slice(-2);
  const count = rows.length / height;
  return composer.run(() => {
    // Index -1 lands on the padding.
    const padded = tf.pad(matrix, [
      [1, 0],
      [1, 0],
    ]);
    const strips = tf.gather(
      padded,
      indices(
        rows.map((row) => row + 1),
        [count, height],
      ),
      0,
    );
    const lines = columns.map((column, place) => Math.floor(place / width) * padded.shape[1]! + column + 1);
    const picked = tf.gather(tf.reshape(transposed(strips), [-1, height]), indices(lines, [count, width]), 0);
    return tf.reshape(transposed(picked), [...shape]);
  });
}

export function reshape(composer: Composer, array: tf.Tensor, shape: Shape): Promise<tf.Tensor> {
  return composer.run(() => tf.reshape(array, [...shape]));
}

export function transpose(composer: Composer, matrix: tf.Tensor): Promise<tf.Tensor> {
  return composer.run(() => transposed(matrix));
}

export function pick(composer: Composer, array: tf.Tensor, positions: Positions): Promise<tf.Tensor> {
  return composer.run(() => tf.gather(tf.reshape(array, [-1]), indices(positions, [positions.length]), 0));
}

export function fill(composer: Composer, shape: Shape, value: number): Promise<tf.Tensor> {
  return composer.run(() => tf.fill([...shape], value, 'float32'));
}

export function overwrite(
  composer: Composer,
  array: tf.Tensor,
  positions: Positions,
  values: ArrayLike<number>,
): Promise<tf.Tensor> {
  return composer.run(() => {
    if (positions.length === 0) return tf.clone(array);
    const places = indices(positions, [positions.length, 1]);
    return tf.reshape(
      tf.tensorScatterUpdate(tf.reshape(array, [-1]), places, tf.tensor1d(Float32Array.from(values))),
      array.shape,
    );
  });
}

export function locate(
  composer: Composer,
  matrix: tf.Tensor,
  low: number,
  high: number,
  width: number,
): Promise<tf.Tensor> {
  const [size] = matrix.shape;
  return composer.run(() => {
    const magnitude = tf.abs(matrix);
    const isInRange = tf.logicalAnd(tf.greaterEqual(magnitude, low), tf.lessEqual(magnitude, high));
    const hits = toFloat(tf.logicalAnd(isInRange, tf.greater(offsets(size), 0)));
    const counts = tf.sum(hits, 1, true);
    if (width === 0) return counts;
    const fromTheEnd = tf.topk(tf.mul(hits, tf.sub(size, tf.range(0, size))), width).values;
    return tf.concat([counts, tf.sub(size, fromTheEnd)], 1);
  });
}
