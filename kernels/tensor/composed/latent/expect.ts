// The E-step of cpu/assembly/latent/expect.ts, a coordinate at a time for all rows of a tile.
import * as tf from '@tensorflow/tfjs-core';
import { LEAST_VARIANCE_SHARE } from '../../../latent.js';
import { type BlockedTile, ROLES, coordinatesWith } from '../../latent/tiles.js';
import type { Composer } from '../composer.js';
import { identity, toFloat, transposed } from '../expressions.js';
import {
  type Setting,
  type Strips,
  apply,
  applyLeft,
  column,
  conditional,
  eliminate,
  oneHot,
  outerProducts,
  settingOf,
} from './strip.js';
import { truncatedMoments } from './truncated.js';

/** The variances are those of the lone cells, and the weights and pulls are the sites of the joint ones. */
type State = Strips & Record<'variances' | 'weights' | 'pulls', tf.Tensor>;

function refineSite(setting: Setting, state: State, j: number): State {
  const { block, mean, inBlock } = setting;
  const size = block.shape[2]!;
  const isJoint = toFloat(tf.equal(column(setting.roles, j), ROLES.joint));
  const here = tf.mul(oneHot(j, size), isJoint);
  const contrast = tf.sub(here, oneHot(column(setting.rivals, j), size));
  const measure = (vectors: tf.Tensor): tf.Tensor => tf.sum(tf.mul(vectors, contrast), 1, true);
  const direction = applyLeft(apply(block, contrast), state.strips);
  const variance = tf.add(measure(direction), tf.sub(1, isJoint));
  const [value, origin, precision] = [measure(state.values), measure(mean), tf.div(1, variance)];

  const leastPrecision = tf.mul(precision, 0.5 * LEAST_VARIANCE_SHARE);
  const cavityVariance = tf.div(1, tf.maximum(tf.sub(precision, column(state.weights, j)), leastPrecision));
  const [newValue, tiltedVariance] = truncatedMoments({
    mean: tf.mul(cavityVariance, tf.sub(tf.mul(value, precision), column(state.pulls, j))),
    variance: cavityVariance,
    low: tf.sub(column(setting.lows, j), origin),
    high: tf.sub(column(setting.highs, j), origin),
  });
  const newVariance = tf.maximum(tiltedVariance, tf.mul(cavityVariance, LEAST_VARIANCE_SHARE));
  const narrowing = tf.mul(tf.sub(variance, newVariance), tf.square(precision));
  const step = tf.mul(tf.sub(newValue, value), precision);
  return {
    strips: tf.sub(state.strips, outerProducts(tf.mul(apply(block, direction), narrowing), direction)),
    values: tf.add(state.values, tf.mul(tf.mul(direction, inBlock), step)),
    variances: state.variances,
    weights: tf.add(state.weights, tf.mul(here, tf.sub(tf.div(1, newVariance), precision))),
    pulls: tf.add(state.pulls, tf.mul(here, tf.sub(tf.div(newValue, newVariance), tf.mul(value, precision)))),
  };
}

function updateLone(setting: Setting, state: State, j: number): State {
  const isLone = toFloat(tf.equal(column(setting.roles, j), ROLES.lone));
  const { direction, ...given } = conditional(setting, state, j, isLone);
  const bound = (bounds: tf.Tensor): tf.Tensor => tf.sub(column(bounds, j), column(setting.mean, j));
  const [value, variance] = truncatedMoments({ ...given, low: bound(setting.lows), high: bound(setting.highs) });
  const here = tf.mul(oneHot(j, direction.shape[1]!), isLone);
  return {
    ...state,
    values: tf.add(state.values, tf.mul(direction, tf.sub(value, column(state.values, j)))),
    variances: tf.add(tf.mul(state.variances, tf.sub(1, here)), tf.mul(here, variance)),
  };
}

async function solveTile(
  composer: Composer,
  tile: BlockedTile<tf.Tensor>,
  gaussian: tf.Tensor,
  sweeps: number,
): Promise<State & Setting> {
  const setting = await composer.run(() => settingOf(tile, gaussian));
  const { strips, values } = await eliminate(composer, setting);
  const zeros = (): tf.Tensor => tf.zerosLike(values);
  let state: State = await composer.run(() => ({
    strips,
    values,
    variances: zeros(),
    weights: zeros(),
    pulls: zeros(),
  }));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const [role, update] of [[ROLES.joint, refineSite] as const, [ROLES.lone, updateLone] as const]) {
      for (const j of coordinatesWith(tile, role))
        state = await composer.arena.advance(state, (last) => composer.run(() => update(setting, last, j)));
    }
  }
  return { ...setting, ...state };
}

export function posterior(
  composer: Composer,
  tile: BlockedTile<tf.Tensor>,
  gaussian: tf.Tensor,
  sweeps: number,
): Promise<Record<'values' | 'variances', tf.Tensor>> {
  return composer.arena.scoped(async () => {
    const { block, strips, values, variances } = await solveTile(composer, tile, gaussian, sweeps);
    return composer.run(() => {
      const ofBlock = tf.add(tf.sum(tf.mul(strips, block), 2), apply(tf.square(strips), variances));
      return { values, variances: tf.add(variances, applyLeft(ofBlock, block)) };
    });
  });
}

export function addMoments(
  composer: Composer,
  tile: BlockedTile<tf.Tensor>,
  gaussian: tf.Tensor,
  sweeps: number,
  totals: tf.Tensor,
): Promise<tf.Tensor> {
  return composer.arena.scoped(async () => {
    const { block, inBlock, strips, values, variances } = await solveTile(composer, tile, gaussian, sweeps);
    return composer.run(() => {
      const size = block.shape[2]!;
      const flat = (stack: tf.Tensor): tf.Tensor => tf.reshape(stack, [-1, size]);
      const spread = tf.mul(strips, tf.expandDims(variances, 1));
      const throughLone = tf.matMul(tf.matMul(spread, transposed(strips)), block);
      const covariances = tf.sub(tf.add(tf.mul(strips, tf.expandDims(inBlock, 1)), throughLone), tf.mul(spread, 2));
      const ofBlock = tf.matMul(transposed(flat(block)), flat(covariances));
      const ofValues = tf.add(tf.matMul(transposed(values), values), tf.mul(identity(size), tf.sum(variances, 0)));
      return tf.add(totals, tf.concat([tf.add(ofBlock, ofValues), tf.sum(values, 0, true)]));
    });
  });
}
