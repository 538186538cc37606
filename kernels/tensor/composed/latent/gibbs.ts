// The sampler of cpu/assembly/latent/gibbs.ts, a coordinate at a time for all rows of a tile.
import * as tf from '@tensorflow/tfjs-core';
import { placeStream } from '../../../cpu/latent/boxes.js';
import type { Chain } from '../../../latent.js';
import { type BlockedTile, ROLES, UNBOUNDED, coordinatesWith } from '../../latent/tiles.js';
import type { Composer } from '../composer.js';
import { toFloat } from '../expressions.js';
import { narrowUniforms, quantileOf } from '../normal.js';
import {
  type Setting,
  type Strips,
  apply,
  applyLeft,
  column,
  conditional,
  eliminate,
  oneHot,
  settingOf,
} from './strip.js';
import { truncatedQuantile } from './truncated.js';

function drawShares(composer: Composer, [rows, size]: number[], chain: Chain, sweep: number): Promise<tf.Tensor> {
  return composer.space.scoped(async (space) => {
    const shares = space.doubles(rows * size);
    const plan = { tasks: rows, cost: 15 * shares.length };
    await space.run('uniformRowTask', plan, placeStream(space, chain), sweep * size, size, shares);
    return composer.run(() => tf.tensor(narrowUniforms(shares), [rows, size]));
  });
}

function drawCoordinate(setting: Setting, state: Strips, j: number, shares: tf.Tensor): Strips {
  const { mean, rivals } = setting;
  const current = tf.add(state.values, mean);
  const rival = oneHot(column(rivals, j), mean.shape[1]!);
  const highestBelow = tf.max(tf.where(tf.equal(rivals, j), current, -UNBOUNDED), 1, true);
  const low = tf.maximum(column(setting.lows, j), highestBelow);
  const high = tf.add(column(setting.highs, j), tf.sum(tf.mul(current, rival), 1, true));
  const moves = toFloat(tf.greater(column(setting.roles, j), ROLES.point));
  const { direction, ...given } = conditional(setting, state, j, moves);
  const bounds = { low: tf.sub(low, column(mean, j)), high: tf.sub(high, column(mean, j)) };
  const value = truncatedQuantile({ ...given, ...bounds }, column(shares, j));
  return { ...state, values: tf.add(state.values, tf.mul(direction, tf.sub(value, column(state.values, j)))) };
}

export function gibbs(
  composer: Composer,
  tile: BlockedTile<tf.Tensor>,
  gaussian: tf.Tensor,
  chain: Chain,
): Promise<tf.Tensor> {
  const { arena } = composer;
  return arena.scoped(async () => {
    const setting = await composer.run(() => settingOf(tile, gaussian));
    const { block, mean } = setting;
    const { root, ...start } = await eliminate(composer, setting);
    const moving = coordinatesWith(tile, ROLES.lone, ROLES.joint, ROLES.rival);
    const draws: tf.Tensor[] = [];
    let state = start;
    for (let done = 1; draws.length < chain.draws; done++) {
      const shares = await drawShares(composer, state.values.shape, chain, done - 1);
      for (const j of moving)
        state = await arena.advance(state, (last) => composer.run(() => drawCoordinate(setting, last, j, shares)));
      if (done === chain.warmUp + (draws.length + 1) * chain.spacing) {
        const noise = (): tf.Tensor => applyLeft(applyLeft(apply(block, quantileOf(shares)), root), block);
        draws.push(await composer.run(() => tf.add(tf.add(state.values, mean), noise())));
      }
      arena.free(shares);
    }
    return composer.run(() => tf.stack(draws, 1));
  });
}
