// The steps of ../../proximal/rules.ts. A choice for each square is a `where`, so the host never has to look.
import * as tf from '@tensorflow/tfjs-core';
import { BACKTRACK, CREDIT_KEPT, FIRST_STEP, MOST_DECREMENT } from '../../proximal/rules.js';
import type { Inverse, Iterate, Objective } from '../ops.js';
import type { Composer } from './composer.js';
import { diagonalOf, outer, toFloat } from './expressions.js';

const BY_SQUARE = [1, 2];

function softThreshold(values: tf.Tensor, thresholds: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.mul(tf.sign(values), tf.relu(tf.sub(tf.abs(values), thresholds))));
}

function forEachSquare(values: tf.Tensor): tf.Tensor {
  return tf.reshape(values, [-1, 1, 1]);
}

function violationAt(
  { target, penalties }: Objective<tf.Tensor>,
  precision: tf.Tensor,
  covariance: tf.Tensor,
): tf.Tensor {
  return tf.tidy(() => {
    const gradient = tf.sub(target, covariance);
    const onEdge = tf.add(gradient, tf.mul(penalties, tf.sign(precision)));
    return tf.where(tf.equal(precision, 0), softThreshold(gradient, penalties), onEdge);
  });
}

export function begin(
  composer: Composer,
  objective: Objective<tf.Tensor>,
  precision: tf.Tensor,
  covariance: tf.Tensor,
): Promise<Iterate<tf.Tensor>> {
  return composer.run(() => ({
    precision,
    covariance,
    violation: violationAt(objective, precision, covariance),
    control: tf.tile(tf.tensor2d([[FIRST_STEP, 0, 0, 1]]), [precision.shape[0], 1]),
  }));
}

export function step(
  composer: Composer,
  { penalties }: Objective<tf.Tensor>,
  { precision, violation, control }: Iterate<tf.Tensor>,
  direction: tf.Tensor,
): Promise<tf.Tensor> {
  return composer.run(() => {
    const length = forEachSquare(tf.slice(control, [0, 0], [-1, 1]));
    const side = tf.tidy(() => tf.sign(tf.where(tf.equal(precision, 0), tf.neg(violation), precision)));
    const moved = tf.tidy(() => tf.mul(tf.abs(side), tf.sub(precision, tf.mul(length, direction))));
    const threshold = tf.tidy(() => {
      const scale = tf.add(outer(diagonalOf(precision)), tf.square(precision));
      return tf.mul(tf.mul(length, 2), tf.mul(penalties, scale));
    });
    return tf.where(tf.greaterEqual(tf.mul(moved, side), 0), moved, softThreshold(moved, threshold));
  });
}

function measure(
  { target, penalties }: Objective<tf.Tensor>,
  { precision, covariance }: Iterate<tf.Tensor>,
  trial: tf.Tensor,
  inverse: tf.Tensor,
): tf.Tensor[] {
  return tf.tidy(() => {
    const move = tf.sub(trial, precision);
    const penaltyChange = tf.tidy(() => tf.mul(penalties, tf.sub(tf.abs(trial), tf.abs(precision))));
    const slope = tf.tidy(() => tf.sum(tf.add(tf.mul(tf.sub(target, covariance), move), penaltyChange), BY_SQUARE));
    return [slope, tf.sum(tf.mul(tf.sub(covariance, inverse), move), BY_SQUARE)];
  });
}

export function judge(
  composer: Composer,
  objective: Objective<tf.Tensor>,
  iterate: Iterate<tf.Tensor>,
  trial: tf.Tensor,
  { inverse, isDefinite }: Inverse<tf.Tensor>,
  goal: number,
): Promise<Iterate<tf.Tensor>> {
  return composer.run(() => {
    const [length, credit] = tf.unstack(iterate.control, 1);
    const hasInverse = tf.greater(isDefinite, 0);
    const [slope, measured] = measure(objective, iterate, trial, inverse);
    const curvature = tf.where(hasInverse, measured, 0);
    const residual = tf.tidy(() => tf.max(tf.abs(iterate.violation), BY_SQUARE));
    const isProved = tf.lessEqual(tf.abs(slope), tf.mul(length, MOST_DECREMENT));
    const isSettled = tf.logicalAnd(isProved, tf.lessEqual(residual, goal));

    const change = tf.add(slope, tf.mul(curvature, tf.minimum(tf.add(tf.div(tf.sqrt(tf.abs(curvature)), 5), 0.5), 1)));
    const isAccepted = tf.logicalAnd(tf.logicalAnd(hasInverse, tf.logicalNot(isSettled)), tf.lessEqual(change, credit));
    const hasMinimum = tf.logicalAnd(tf.less(slope, 0), tf.greater(curvature, 0));
    const ratio = tf.where(hasMinimum, tf.div(tf.neg(slope), curvature), BACKTRACK.most);
    const factor = tf.where(isAccepted, ratio, tf.clipByValue(ratio, BACKTRACK.least, BACKTRACK.most));
    const control = tf.stack(
      [
        tf.where(isSettled, length, tf.minimum(tf.mul(length, factor), 1)),
        tf.where(isAccepted, tf.mul(tf.sub(credit, change), CREDIT_KEPT), credit),
        tf.where(isProved, residual, tf.neg(residual)),
        toFloat(isAccepted),
      ],
      1,
    );
    const precision = tf.where(forEachSquare(isAccepted), trial, iterate.precision);
    const covariance = tf.where(forEachSquare(isAccepted), inverse, iterate.covariance);
    return { precision, covariance, violation: violationAt(objective, precision, covariance), control };
  });
}

export function gap(composer: Composer, control: tf.Tensor): Promise<tf.Tensor> {
  return composer.run(() => {
    const gaps = tf.slice(control, [0, 2], [-1, 1]);
    const residual = tf.max(tf.abs(gaps));
    return tf.where(tf.less(tf.min(gaps), 0), tf.neg(residual), residual);
  });
}
