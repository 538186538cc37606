// The strips of cpu/assembly/latent/strip.ts for all rows of a tile: [rows, height, size], with a column for every
// coordinate. A short block is padded with zeros.
import * as tf from '@tensorflow/tfjs-core';
import type { BlockedTile } from '../../latent/tiles.js';
import type { Composer } from '../composer.js';
import { toFloat } from '../expressions.js';

/** What stays fixed while a tile is solved. All but the first three are [rows, size]. */
export type Setting = Record<
  'precision' | 'mean' | 'block' | 'inBlock' | 'lows' | 'highs' | 'firsts' | 'roles' | 'rivals',
  tf.Tensor
>;

export type Strips = Record<'strips' | 'values', tf.Tensor>;

export function column(matrix: tf.Tensor, j: number): tf.Tensor {
  return tf.slice(matrix, [0, j], [-1, 1]);
}

/** 1 at this place of each row, and 0 elsewhere. */
export function oneHot(places: tf.Tensor | number, size: number): tf.Tensor {
  return toFloat(tf.equal(tf.reshape(tf.range(0, size), [1, size]), places));
}

/** Each row's matrix times its vector. */
export function apply(matrices: tf.Tensor, vectors: tf.Tensor): tf.Tensor {
  return tf.sum(tf.mul(matrices, tf.expandDims(vectors, 1)), 2);
}

/** Each row's vector times its matrix. */
export function applyLeft(vectors: tf.Tensor, matrices: tf.Tensor): tf.Tensor {
  return tf.sum(tf.mul(matrices, tf.expandDims(vectors, 2)), 1);
}

export function outerProducts(first: tf.Tensor, second: tf.Tensor): tf.Tensor {
  return tf.mul(tf.expandDims(first, 2), tf.expandDims(second, 1));
}

/** `block` is [rows, height, size], with a 1 at the coordinate of each place. */
export function settingOf({ cells, places, height }: BlockedTile<tf.Tensor>, gaussian: tf.Tensor): Setting {
  const size = cells.shape[2]!;
  const [lows, highs, firsts, roles] = tf.unstack(cells);
  const [slots, rivals] = tf.unstack(places);
  const block = toFloat(tf.equal(tf.expandDims(slots, 1), tf.reshape(tf.range(0, height), [1, height, 1])));
  const [precision, mean] = [tf.slice(gaussian, [0, 0], [size, size]), tf.slice(gaussian, [size, 0], [1, size])];
  return { precision, mean, block, inBlock: tf.sum(block, 1), lows, highs, firsts, roles, rivals };
}

/** One step of Gauss-Jordan elimination, and that column of an upper triangle F with F F' = C. */
function pivotOn({ block }: Setting, strips: tf.Tensor, k: number): Record<'strips' | 'root', tf.Tensor> {
  const [rows, height, size] = strips.shape as number[];
  const rowOf = (stack: tf.Tensor): tf.Tensor => tf.reshape(tf.slice(stack, [0, k, 0], [-1, 1, -1]), [rows, size]);
  const here = rowOf(block);
  const elsewhere = tf.sub(1, here);
  const otherRows = tf.sub(1, oneHot(k, height));
  const entries = apply(strips, here);
  const variance = tf.div(1, tf.add(column(entries, k), tf.sub(1, tf.sum(here, 1, true))));
  const pivotRow = tf.mul(tf.add(tf.mul(rowOf(strips), elsewhere), here), variance);
  const factors = tf.sub(oneHot(k, height), tf.mul(entries, otherRows));
  return {
    strips: tf.add(tf.mul(strips, outerProducts(otherRows, elsewhere)), outerProducts(factors, pivotRow)),
    root: tf.mul(tf.mul(factors, tf.sqrt(variance)), toFloat(tf.lessEqual(tf.range(0, height), k))),
  };
}

/** `root` is [rows, height, height], with F transposed. */
export function eliminate(composer: Composer, setting: Setting): Promise<Strips & { root: tf.Tensor }> {
  const { block, precision, firsts, mean, inBlock } = setting;
  const [, height, size] = block.shape as number[];
  return composer.arena.scoped(async () => {
    let strips = await composer.run(() => tf.reshape(tf.matMul(tf.reshape(block, [-1, size]), precision), block.shape));
    const roots: tf.Tensor[] = [];
    for (let k = 0; k < height; k++) {
      const next = await composer.run(() => pivotOn(setting, strips, k));
      composer.arena.free(strips);
      strips = next.strips;
      roots.push(next.root);
    }
    return composer.run(() => {
      const outside = tf.mul(tf.sub(firsts, mean), tf.sub(1, inBlock));
      return { strips, values: tf.sub(outside, applyLeft(apply(strips, outside), block)), root: tf.stack(roots, 1) };
    });
  });
}

/** Coordinate j given the others outside the block, in the rows marked by `moves`. `direction` is how a step spreads. */
export function conditional(
  { precision, block }: Setting,
  { strips, values }: Strips,
  j: number,
  moves: tf.Tensor,
): Record<'mean' | 'variance' | 'direction', tf.Tensor> {
  const unit = oneHot(j, precision.shape[0]);
  const links = tf.slice(precision, [j, 0], [1, -1]);
  const direction = tf.mul(tf.sub(unit, applyLeft(apply(strips, unit), block)), moves);
  const variance = tf.div(1, tf.add(tf.sum(tf.mul(links, direction), 1, true), tf.sub(1, moves)));
  const mean = tf.sub(column(values, j), tf.mul(variance, tf.sum(tf.mul(links, values), 1, true)));
  return { mean, variance, direction };
}
