// The sparse, positive definite correlation matrix near a given one (Xue, Ma and Zou 2012), by ADMM between a sparse
// iterate and a definite one.
import type { OnShare, Projection } from '../../robust.js';
import { softThreshold } from '../../scalars.js';
import { type Grid, gridOver, newGrid } from '../linear/grid.js';
import { keepPositivePart } from '../linear/positive-part.js';
import { leastEigenvalue, tridiagonalise } from '../linear/tridiagonal.js';
import type { Workspace } from '../runtime/workspace.js';
import { Convergence } from './convergence.js';

const LEAST_EIGENVALUE = 1e-5;
/** The largest difference between the two iterates. */
const TOLERANCE = 1e-6;
const MOST_ITERATIONS = 1000;
const RELAXATION = 1.6;

function addToDiagonal({ data, rows }: Grid, amount: number): void {
  for (let at = 0; at < data.length; at += rows + 1) data[at] += amount;
}

function leastEigenvalueOf(space: Workspace, matrix: Float64Array): Promise<number> {
  const size = Math.sqrt(matrix.length);
  return space.scoped(async (temporary) =>
    leastEigenvalue(await tridiagonalise(temporary, gridOver(temporary.doublesFrom(matrix), size, size))),
  );
}

export async function sparsify(
  space: Workspace,
  given: Float64Array,
  penalty: number,
  onShare: OnShare,
): Promise<Projection> {
  const size = Math.sqrt(given.length);
  const setUnitDiagonal = (matrix: Float64Array): Float64Array => {
    for (let at = 0; at < matrix.length; at += size + 1) matrix[at] = 1;
    return matrix;
  };
  // If plain thresholding is definite, this start is the fixed point.
  const state = setUnitDiagonal(given.map((entry) => softThreshold(entry, penalty)));
  const sparse = new Float64Array(given.length);
  const definite = newGrid(space, size);
  const convergence = new Convergence(TOLERANCE, onShare);
  let converged = false;
  for (let iteration = 0; iteration < MOST_ITERATIONS && !converged; iteration++) {
    for (let at = 0; at < given.length; at++) sparse[at] = softThreshold(given[at] + state[at], penalty) / 2;
    setUnitDiagonal(sparse);
    for (let at = 0; at < given.length; at++) definite.data[at] = 2 * sparse[at] - state[at];
    addToDiagonal(definite, -LEAST_EIGENVALUE);
    await keepPositivePart(space, definite);
    addToDiagonal(definite, LEAST_EIGENVALUE);
    let largest = 0;
    for (let at = 0; at < given.length; at++) {
      const difference = definite.data[at] - sparse[at];
      state[at] += RELAXATION * difference;
      if (Math.abs(difference) > largest) largest = Math.abs(difference);
    }
    converged = await convergence.isReached(largest);
  }
  // Shrinking to the identity makes up what is still missing, and keeps the zeros.
  const least = await leastEigenvalueOf(space, sparse);
  const factor = least < LEAST_EIGENVALUE ? (1 - LEAST_EIGENVALUE) / (1 - least) : 1;
  return {
    matrix: setUnitDiagonal(sparse.map((entry) => factor * entry)),
    leastEigenvalue: await leastEigenvalueOf(space, given),
    converged,
  };
}

/** An entry's error is a quadratic in the penalty until the entry reaches 0, so one pass serves all penalties. */
export function thresholdErrors(matrix: Float64Array, other: Float64Array, step: number, count: number): Float64Array {
  const size = Math.sqrt(matrix.length);
  const [entries, misses, gains] = [0, 1, 2].map(() => new Float64Array(count));
  let emptyError = 0;
  for (let j = 0; j < size; j++) {
    for (let at = j * size; at < j * (size + 1); at++) {
      const last = Math.min(count - 1, Math.floor(Math.abs(matrix[at]) / step));
      const miss = Math.abs(matrix[at]) - (matrix[at] < 0 ? -other[at] : other[at]);
      entries[last]++;
      misses[last] += miss;
      gains[last] += other[at] ** 2 - miss ** 2;
      emptyError += other[at] ** 2;
    }
  }
  for (const sums of [entries, misses, gains]) for (let at = count - 2; at >= 0; at--) sums[at] += sums[at + 1];
  return entries.map((kept, at) => emptyError - gains[at] - 2 * at * step * misses[at] + kept * (at * step) ** 2);
}
