// The standard normal distribution, by the Mills ratio of ../mills.ts. The stock `erf` is too coarse for the tails.
import * as tf from '@tensorflow/tfjs-core';
import type { Draws } from '../../contract.js';
import { draw as drawOnCpu } from '../../cpu/random.js';
import { LOG_ROOT_TWO_PI, MILLS_POLYNOMIAL, QUANTILE_START } from '../mills.js';
import type { Shape } from '../ops.js';
import type { Composer } from './composer.js';
import { polynomial } from './expressions.js';

function millsRatio(x: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const t = tf.div(4, tf.add(x, 4));
    return tf.mul(t, polynomial(MILLS_POLYNOMIAL, tf.sub(tf.mul(t, 2), 1)));
  });
}

function logDensity(x: tf.Tensor): tf.Tensor {
  return tf.sub(tf.mul(tf.square(x), -0.5), LOG_ROOT_TWO_PI);
}

/** Hastings' start, then one Newton step on the logarithm of the tail. */
export function upperQuantile(logTail: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const t = tf.sqrt(tf.mul(logTail, -2));
    const start = tf.relu(
      tf.sub(t, tf.div(polynomial(QUANTILE_START.numerator, t), polynomial(QUANTILE_START.denominator, t))),
    );
    const ratio = millsRatio(start);
    return tf.add(start, tf.mul(ratio, tf.sub(tf.add(logDensity(start), tf.log(ratio)), logTail)));
  });
}

export function quantileOf(shares: tf.Tensor): tf.Tensor {
  return tf.tidy(() =>
    tf.mul(upperQuantile(tf.log(tf.minimum(shares, tf.sub(1, shares)))), tf.sign(tf.sub(shares, 0.5))),
  );
}

export function logUpperTail(x: tf.Tensor): tf.Tensor {
  const logTail = tf.add(logDensity(x), tf.log(millsRatio(tf.abs(x))));
  return tf.where(tf.less(x, 0), tf.log(tf.sub(1, tf.exp(logTail))), logTail);
}

function cdfOf(x: tf.Tensor): tf.Tensor {
  const tail = tf.mul(tf.exp(logDensity(x)), millsRatio(tf.abs(x)));
  return tf.where(tf.less(x, 0), tail, tf.sub(1, tail));
}

async function mapEntries(
  composer: Composer,
  values: tf.Tensor,
  map: (values: tf.Tensor) => tf.Tensor,
): Promise<tf.Tensor> {
  const entries = await composer.run(() => tf.reshape(values, [-1]));
  const [mapped] = await composer.byRows(values.size, 8, (first, count) => [map(tf.slice(entries, first, count))]);
  return composer.run(() => tf.reshape(mapped, values.shape));
}

export function normalCdf(composer: Composer, values: tf.Tensor): Promise<tf.Tensor> {
  return mapEntries(composer, values, cdfOf);
}

export function normalQuantile(composer: Composer, shares: tf.Tensor): Promise<tf.Tensor> {
  return mapEntries(composer, shares, quantileOf);
}

/** Keeps 23 bits, or a draw could round to 1. */
export function narrowUniforms(draws: Float64Array): Float32Array {
  return new Float32Array(draws.map((u) => (Math.floor(u * 2 ** 23) + 0.5) / 2 ** 23));
}

/** Philox needs integer products and XOR, which stock ops lack. Like the stock random ops, this draws on the host. */
export function draw(composer: Composer, [rows, columns]: Shape, draws: Draws): Promise<tf.Tensor> {
  return composer.space.scoped(async (space) => {
    const { data } = await drawOnCpu(space, rows, columns, draws);
    const values = draws.distribution === 'uniform' ? narrowUniforms(data) : new Float32Array(data);
    return composer.run(() => tf.tensor(values, [rows, columns]));
  });
}
