// Kendall's counts as products of signs. Every pair of rows is (i, i + shift) around a circle for one shift up to n / 2,
// so a tile of signs is a few rotations of the table.
import * as tf from '@tensorflow/tfjs-core';
import { type Concordance, LIMB, type Pattern } from '../ops.js';
import type { Composer } from './composer.js';
import { toFloat, withUnitDiagonal } from './expressions.js';

/** `twice` is [2 n, variables]: the codes, and the codes again. */
function signsOf(twice: tf.Tensor, shifts: readonly number[], hasHoles: boolean): tf.Tensor {
  const rows = twice.shape[0] / 2;
  // Half a turn meets each of its pairs from both sides.
  const rowsAt = (shift: number): number => (2 * shift === rows ? shift : rows);
  const [own, others] = [0, 1].map((isShifted) =>
    tf.tidy(() => tf.concat(shifts.map((shift) => tf.slice(twice, isShifted * shift, rowsAt(shift))))),
  );
  const signs = tf.sign(tf.sub(own, others));
  return hasHoles ? tf.mul(signs, tf.sign(tf.add(tf.minimum(own, others), 1))) : signs;
}

function gram(columns: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.matMul(tf.transpose(columns), columns));
}

export async function concordance(
  composer: Composer,
  codes: tf.Tensor,
  { hasHoles }: Pattern,
): Promise<Concordance<tf.Tensor>> {
  const [variables, observations] = codes.shape;
  const twice = await composer.run(() => tf.tile(tf.transpose(codes), [2, 1]));
  const lastShift = observations >> 1;
  const shiftsPerTile = Math.max(1, Math.floor(composer.tileEntries / codes.size));
  let limbs = await composer.run(() => [0, 1].map(() => tf.fill([variables, variables], 0, 'float32')));
  for (let first = 1; first <= lastShift; first += shiftsPerTile) {
    const shifts = Array.from({ length: Math.min(shiftsPerTile, lastShift + 1 - first) }, (_, i) => first + i);
    const addTile = ([high, low]: tf.Tensor[]): tf.Tensor[] => {
      // The low limb is within 2^22 and a tile has under 12 million rows, so every sum is exact.
      const sum = tf.add(low, gram(signsOf(twice, shifts, hasHoles)));
      const carry = tf.round(tf.div(sum, LIMB));
      return [tf.add(high, carry), tf.sub(sum, tf.mul(carry, LIMB))];
    };
    limbs = await composer.arena.advance(limbs, (sofar) => composer.run(() => addTile(sofar), first / lastShift));
  }
  const [high, low] = limbs;
  return composer.run(() => {
    const shared = hasHoles ? gram(toFloat(tf.greaterEqual(tf.transpose(codes), 0))) : null;
    const rows = shared ?? tf.scalar(observations);
    const pairs = tf.maximum(tf.mul(tf.mul(rows, 0.5), tf.sub(rows, 1)), 1);
    return { tau: withUnitDiagonal(tf.div(tf.add(tf.mul(high, LIMB), low), pairs)), high, low, shared };
  });
}
