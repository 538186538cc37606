// Ranks by sorting. The only stock sort is `topk`, which is stable, so a long key is sorted a digit at a time.
import * as tf from '@tensorflow/tfjs-core';
import type { Scores } from '../../contract.js';
import { orderKeys } from '../keys.js';
import type { Ranked } from '../ops.js';
import type { Composer } from './composer.js';
import { toFloat } from './expressions.js';
import { quantileOf } from './normal.js';

/** The first digit of a hole. That of any value is less. */
const HOLE_DIGIT = 2 ** 22 - 1;

/** 22, 21 and 21 bits, the most significant first. */
function uploadDigits(rows: readonly Float64Array[]): tf.Tensor[] {
  const keys = orderKeys(rows);
  const digits = [0, 1, 2].map(() => new Float32Array(keys.length / 2));
  for (let cell = 0; cell < keys.length / 2; cell++) {
    const [low, high] = [keys[2 * cell], keys[2 * cell + 1]];
    digits[0][cell] = high >>> 10;
    digits[1][cell] = ((high & 0x3ff) << 11) | (low >>> 21);
    digits[2][cell] = low & 0x1fffff;
  }
  return digits.map((digit) => tf.tensor(digit, [rows.length, rows[0].length]));
}

function digitsOf(values: tf.Tensor): tf.Tensor[] {
  const isHole = tf.isNaN(values);
  return [tf.mul(toFloat(isHole), HOLE_DIGIT), tf.where(isHole, 0, values)];
}

function ascending(values: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.topk(tf.neg(values), values.shape[1]).indices);
}

/** Row by row. The wasm backend's `gather` is wrong with `batchDims`. */
function inOrder(values: tf.Tensor, order: tf.Tensor): tf.Tensor {
  const [rows, columns] = values.shape;
  return tf.tidy(() => {
    const origins = tf.tensor(
      Int32Array.from({ length: rows }, (_, row) => row * columns),
      [rows, 1],
      'int32',
    );
    return tf.gather(tf.reshape(values, [-1]), tf.add(order, origins), 0);
  });
}

function rankDigits(digits: tf.Tensor[]): tf.Tensor[] {
  const [variables, observations] = digits[0].shape;
  const order = digits
    .slice(0, -1)
    .reduceRight(
      (sofar, digit) => tf.tidy(() => inOrder(sofar, ascending(inOrder(digit, sofar)))),
      ascending(digits.at(-1)!),
    );
  const changes = digits.map((digit) =>
    tf.tidy(() => {
      const sorted = inOrder(digit, order);
      const before = tf.slice(
        tf.pad(
          sorted,
          [
            [0, 0],
            [1, 0],
          ],
          -1,
        ),
        [0, 0],
        [variables, observations],
      );
      return tf.notEqual(sorted, before);
    }),
  );
  const isNew = changes.reduce((any, change) => tf.logicalOr(any, change));
  const levelOfCell = inOrder(tf.cumsum(toFloat(isNew), 1), ascending(toFloat(order)));
  const present = toFloat(tf.less(digits[0], HOLE_DIGIT));
  const codes = tf.sub(tf.mul(levelOfCell, present), 1);

  // Holes form one last level, whose start is where the others end.
  const places = tf.where(isNew, tf.range(0, observations), observations);
  const starts = tf.pad(
    tf.neg(tf.topk(tf.neg(places), observations).values),
    [
      [0, 0],
      [0, 1],
    ],
    observations,
  );
  return [codes, starts, tf.stack([tf.add(tf.max(codes, 1), 1), tf.sum(present, 1)], 1)];
}

export async function rank(composer: Composer, data: tf.Tensor | readonly Float64Array[]): Promise<Ranked<tf.Tensor>> {
  const [variables, observations] = 'shape' in data ? data.shape : [data.length, data[0].length];
  const [codes, starts, sizes] = await composer.byRows(variables, 8 * observations, (first, count) =>
    rankDigits(
      'shape' in data ? digitsOf(tf.slice(data, first, count)) : uploadDigits(data.slice(first, first + count)),
    ),
  );
  return { codes, starts, sizes };
}

/** Mid-ranks as shares of the observed cells, or their Winsorised normal scores (Liu et al. 2009). */
export async function score(composer: Composer, ranked: Ranked<tf.Tensor>, kind: Scores): Promise<tf.Tensor> {
  const [variables, observations] = ranked.codes.shape;
  const [scores] = await composer.byRows(variables, 16 * observations, (first, count) => {
    const [codes, starts] = [ranked.codes, ranked.starts].map((part) => tf.slice(part, first, count));
    const observed = tf.maximum(tf.slice(ranked.sizes, [first, 1], [count, 1]), 2);
    const [from, to] = [0, 1].map((next) => inOrder(starts, tf.cast(tf.relu(tf.add(codes, next)), 'int32')));
    const shares = tf.div(tf.mul(tf.add(tf.add(from, to), 1), 0.5), observed);
    const least = tf.div(0.25, tf.sqrt(tf.mul(tf.sqrt(observed), tf.mul(tf.log(observed), Math.PI))));
    const values = kind === 'normal' ? quantileOf(tf.minimum(tf.maximum(shares, least), tf.sub(1, least))) : shares;
    return [tf.where(tf.less(codes, 0), NaN, values)];
  });
  return scores;
}
