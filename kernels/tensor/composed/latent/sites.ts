// The sites of the factor model, as in cpu/assembly/latent/factors.ts. They are 0 where there is no cell.
import * as tf from '@tensorflow/tfjs-core';
import { LEAST_VARIANCE_SHARE } from '../../../latent.js';
import { QUADRATURE } from '../../latent/quadrature.js';
import { ROLES } from '../../latent/tiles.js';
import type { Sites } from '../../ops.js';
import type { Composer } from '../composer.js';
import { toFloat } from '../expressions.js';
import { truncatedMoments } from './truncated.js';

export function startSites(composer: Composer, cells: tf.Tensor, noise: tf.Tensor): Promise<Sites<tf.Tensor>> {
  return composer.run(() => {
    const [lows, highs, firsts, roles] = tf.unstack(cells);
    const blur = tf.div(tf.square(tf.minimum(tf.sub(highs, lows), 2)), 12);
    const weights = tf.div(toFloat(tf.greater(roles, ROLES.missing)), tf.add(noise, blur));
    return { weights, pulls: tf.mul(weights, firsts) };
  });
}

function refine(noise: tf.Tensor, [low, high, , role, weight, pull, value, variance]: tf.Tensor[]): tf.Tensor[] {
  const kept = tf.maximum(tf.sub(1, tf.mul(variance, weight)), 0.5 * LEAST_VARIANCE_SHARE);
  const cavityVariance = tf.div(variance, kept);
  const cavityMean = tf.div(tf.sub(value, tf.mul(variance, pull)), kept);
  const total = tf.add(cavityVariance, noise);
  const [newValue, newVariance] = truncatedMoments({ mean: cavityMean, variance: total, low, high });
  const left = tf.minimum(tf.div(newVariance, total), 1);
  const scale = tf.div(1, tf.add(noise, tf.mul(left, cavityVariance)));
  const isInterval = tf.greater(role, ROLES.point);
  const share = tf.mul(noise, weight);
  const error = tf.sub(tf.mul(noise, pull), tf.mul(share, value));
  const squares = tf.add(tf.add(tf.square(error), tf.mul(tf.square(share), variance)), tf.mul(noise, tf.sub(1, share)));
  return [
    tf.where(isInterval, tf.mul(tf.sub(1, left), scale), weight),
    tf.where(isInterval, tf.mul(tf.sub(newValue, tf.mul(left, cavityMean)), scale), pull),
    tf.mul(squares, toFloat(tf.greater(role, ROLES.missing))),
  ];
}

export function refineSites(
  composer: Composer,
  cells: tf.Tensor,
  noise: tf.Tensor,
  sites: Sites<tf.Tensor>,
  values: tf.Tensor,
  variances: tf.Tensor,
): Promise<Sites<tf.Tensor> & { squares: tf.Tensor }> {
  return composer.arena.scoped(async () => {
    const planes = [...(await composer.run(() => tf.unstack(cells))), sites.weights, sites.pulls, values, variances];
    const [weights, pulls, squares] = await composer.byRows(
      values.shape[0],
      QUADRATURE.length * noise.size,
      (first, count) =>
        refine(
          noise,
          planes.map((plane) => tf.slice(plane, [first, 0], [count, -1])),
        ),
    );
    return { weights, pulls, squares };
  });
}
