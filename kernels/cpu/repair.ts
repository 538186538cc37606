// From pointwise estimates to a positive definite correlation matrix.
import type { Repair, RepairPlan } from '../contract.js';
import { findNearest } from '../nearest.js';
import { type Grid, byBands, copyGrid, scaleGrid } from './linear/grid.js';
import { keepPositivePart } from './linear/positive-part.js';

import type { Workspace } from './runtime/workspace.js';

const NEAREST_TOLERANCE = 1e-6;

type Projection = Pick<Repair, 'leastEigenvalue' | 'converged'>;

function diagonalOf({ data, rows }: Grid): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => data[i * (rows + 1)]);
}

async function moveToNearest(space: Workspace, given: Grid, result: Grid): Promise<Projection> {
  let leastEigenvalue: number | undefined;
  const converged = await findNearest(
    async (shift) => {
      result.data.set(given.data);
      shift.forEach((amount, i) => (result.data[i * (given.rows + 1)] += amount));
      const spectrum = await keepPositivePart(space, result);
      leastEigenvalue ??= spectrum.leastEigenvalue;
      return { diagonal: diagonalOf(result), removedSquares: spectrum.removedSquares };
    },
    given.rows,
    NEAREST_TOLERANCE,
  );
  return { leastEigenvalue: leastEigenvalue!, converged };
}

/** `given` has a unit diagonal. */
export async function repair(space: Workspace, given: Grid, plan: RepairPlan): Promise<Repair & { matrix: Grid }> {
  const size = given.rows;
  const matrix = await copyGrid(space, given);
  const { leastEigenvalue, converged } =
    plan.method === 'nearest'
      ? await moveToNearest(space, given, matrix)
      : { ...(await keepPositivePart(space, matrix)), converged: true };

  const factors = space.doublesFrom(diagonalOf(matrix).map((entry) => Math.sqrt((1 - plan.shrink) / entry)));
  await scaleGrid(space, matrix, factors, factors);
  for (let i = 0; i < size; i++) matrix.data[i * (size + 1)] = 1;

  const largest = space.doubles(size);
  const squares = space.doubles(size);
  await space.run('differenceTask', byBands(space, size, size), given.data, matrix.data, size, largest, squares);
  return {
    matrix,
    leastEigenvalue,
    distance: Math.sqrt(squares.reduce((sum, square) => sum + square, 0)),
    largestChange: largest.reduce((most, change) => Math.max(most, change), 0),
    converged,
  };
}
