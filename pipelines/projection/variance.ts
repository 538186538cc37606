// How much variance sparse components explain. They overlap, so their own variances must not simply be added.
import { bilinear } from '../../kernels/small-matrices.js';
import { dot, normalised, plus, scaled } from '../../kernels/small-vectors.js';

/** Of each score, what the earlier ones leave unexplained: the squared diagonal of the Cholesky factor of V'MV. */
export function adjustedVariances(matrix: Float64Array, vectors: readonly Float64Array[]): number[] {
  return orthonormalise(vectors, (left, right) => bilinear(left, matrix, right)).map(({ squaredNorm }) => squaredNorm);
}

/** The variance within the span of the vectors. */
export function spannedVariance(matrix: Float64Array, vectors: readonly Float64Array[]): number {
  return orthonormalise(vectors, dot).reduce((sum, { unit }) => sum + bilinear(unit, matrix), 0);
}

/** Gram and Schmidt. A vector that adds nothing becomes zero. */
function orthonormalise(
  vectors: readonly Float64Array[],
  inner: (left: Float64Array, right: Float64Array) => number,
): { unit: Float64Array; squaredNorm: number }[] {
  const done: { unit: Float64Array; squaredNorm: number }[] = [];
  for (const vector of vectors) {
    const rest = done.reduce((left, { unit }) => plus(left, -inner(vector, unit), unit), vector);
    const squaredNorm = inner(rest, rest);
    done.push(
      squaredNorm > 1e-9
        ? { unit: normalised(rest, squaredNorm), squaredNorm }
        : { unit: scaled(rest, 0), squaredNorm: 0 },
    );
  }
  return done;
}
