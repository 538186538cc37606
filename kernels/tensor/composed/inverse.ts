// Stock ops have no factorisation. One from halves takes ops in proportion to the size, so the solver instead refines
// its last inverse by a fixed number of products.
import * as tf from '@tensorflow/tfjs-core';
import type { Inverse } from '../ops.js';
import type { Composer } from './composer.js';
import { identity, symmetrised, toFloat } from './expressions.js';

/** Each Newton-Schulz step squares the error. From the identity, 26 cover a condition number of a million. */
const STEPS = { warm: 4, cold: 26 };
/** On the error before the last step. Below 1 it proves that the matrix is definite, given that the guess is. */
const MOST_SQUARED_ERROR = 1e-3;

type Factors = Record<'factor' | 'inverseFactor' | 'isDefinite', tf.Tensor>;

function lowerBlocks(top: tf.Tensor, below: tf.Tensor, corner: tf.Tensor): tf.Tensor {
  return tf.concat([
    tf.pad(top, [
      [0, 0],
      [0, corner.shape[0]],
    ]),
    tf.concat([below, corner], 1),
  ]);
}

function factorByHalves(composer: Composer, matrix: tf.Tensor): Promise<Factors> {
  const half = matrix.shape[0] >> 1;
  if (half === 0) {
    return composer.run(() => {
      const isPositive = tf.greater(matrix, 0);
      const factor = tf.sqrt(tf.where(isPositive, matrix, 1));
      return { factor, inverseFactor: tf.div(1, factor), isDefinite: toFloat(isPositive) };
    });
  }
  return composer.arena.scoped(async () => {
    const top = await factorByHalves(composer, await composer.run(() => tf.slice(matrix, [0, 0], [half, half])));
    const below = await composer.run(() =>
      tf.matMul(tf.slice(matrix, [half, 0], [-1, half]), tf.transpose(top.inverseFactor)),
    );
    const schur = await composer.run(() =>
      tf.sub(tf.slice(matrix, [half, half]), tf.matMul(below, tf.transpose(below))),
    );
    const rest = await factorByHalves(composer, schur);
    return composer.run(() => {
      const inverseBelow = tf.neg(tf.matMul(rest.inverseFactor, tf.matMul(below, top.inverseFactor)));
      return {
        factor: lowerBlocks(top.factor, below, rest.factor),
        inverseFactor: lowerBlocks(top.inverseFactor, inverseBelow, rest.inverseFactor),
        isDefinite: tf.mul(top.isDefinite, rest.isDefinite),
      };
    });
  });
}

export async function factorise(
  composer: Composer,
  matrix: tf.Tensor,
): Promise<Inverse<tf.Tensor> & { factor: tf.Tensor }> {
  const { factor, inverseFactor, isDefinite } = await factorByHalves(composer, matrix);
  const inverse = await composer.run(() => symmetrised(tf.matMul(tf.transpose(inverseFactor), inverseFactor)));
  return { factor, inverse, isDefinite };
}

export function invert(composer: Composer, squares: tf.Tensor, guess: tf.Tensor | null): Promise<Inverse<tf.Tensor>> {
  return composer.arena.scoped(async () => {
    const unit = await composer.run(() => identity(squares.shape[1]!));
    const refine = ({ inverse }: { inverse: tf.Tensor }): Inverse<tf.Tensor> => {
      const error = tf.sub(unit, tf.matMul(squares, inverse));
      const isDefinite = toFloat(tf.less(tf.sum(tf.square(error), [1, 2]), MOST_SQUARED_ERROR));
      return { inverse: symmetrised(tf.add(inverse, tf.matMul(inverse, error))), isDefinite };
    };
    const largestRowSum = (): tf.Tensor => tf.max(tf.sum(tf.abs(squares), 2, true), 1, true);
    let state = await composer.run(() => refine({ inverse: guess ?? tf.div(unit, largestRowSum()) }));
    for (let step = 1; step < (guess ? STEPS.warm : STEPS.cold); step++) {
      state = await composer.arena.advance(state, (last) => composer.run(() => refine(last)));
    }
    return state;
  });
}
