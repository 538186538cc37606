// The group graphical lasso: sweeps over the columns, until the exact inverse of the estimate meets the tolerance.
import type { Design, DiscreteSolver, Regression, Regressions } from '../../discrete.js';
import { combineRows } from '../../small-matrices.js';
import { concatenate, dot, largestOf } from '../../small-vectors.js';
import { invert } from '../linear/cholesky.js';
import { gridOver } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';
import { blockNorms, blocksInUse } from './blocks.js';
import { type Node, type Nodes, readSummary } from './nodes.js';

/** An unconverged estimate may be indefinite. It is pulled towards its diagonal blocks, where it is not. */
const DAMPINGS = [1, 0.99, 0.9, 0.5, 0];
/** A column is solved to this share of the change that the sweeps must get under. */
const INNER_SHARE = 0.1;

/** Writes minus the precision matrix, with the mean of what the two columns of each block make of it. */
function assemble({ list }: Nodes, opposite: Float64Array, size: number, damping: number): void {
  opposite.fill(0);
  list.forEach((node, column) => {
    const { coefficients, starts, width } = node;
    const first = starts[column];
    for (let entry = 0; entry < coefficients.length; entry++) {
      if (coefficients[entry] === 0) continue;
      const [i, j] = [first + Math.floor(entry / size), entry % size];
      opposite[i * size + j] = opposite[j * size + i] += (damping * coefficients[entry]) / 2;
    }
    readSummary(node).precision.forEach((value, entry) => {
      opposite[(first + Math.floor(entry / width)) * size + first + (entry % width)] = -value;
    });
  });
}

function regressionOf(node: Node, column: number, opposite: Float64Array, size: number): Regression {
  const { starts, width } = node;
  const summary = readSummary(node);
  const rows = opposite.subarray(starts[column] * size, starts[column + 1] * size);
  const slopes = Array.from({ length: width }, (_, r) =>
    combineRows(summary.covariance.subarray(r * width, (r + 1) * width), rows),
  );
  return { blocks: blocksInUse(concatenate(slopes), starts, column), ...summary };
}

export function groupGlasso(space: Workspace, nodes: Nodes, design: Design): DiscreteSolver['glasso'] {
  const { records, list, matrix, widest, mostFeatures: size } = nodes;
  const { tolerance, maxIterations, factors } = design;
  const covariance = space.doubles(size * size).fill(0);
  for (let i = 0; i < size; i++) covariance[i * (size + 1)] = 1;
  const p = list.length;
  // The least penalty within which the running covariance is known to lie of the matrix.
  let reach = largestOf(blockNorms(design.columns).map((norm, pair) => norm / factors[Math.floor(pair / p)][pair % p]));
  // The ratio of the exact residual to the change in a sweep.
  let amplification = 1;

  /** A blend of two positive definite matrices is one, and this blend is within the new penalty of the matrix. */
  function moveWithin(lambda: number): void {
    if (lambda < reach)
      for (let i = 0; i < covariance.length; i++)
        covariance[i] = matrix[i] + (lambda / reach) * (covariance[i] - matrix[i]);
    reach = lambda;
  }

  async function sweep(lambda: number, scratch: Float64Array): Promise<number> {
    const inner = (INNER_SHARE * tolerance) / amplification;
    let change = 0;
    for (let column = 0; column < p; column++) {
      change = Math.max(change, space.call('updateBlockColumn', records, column, covariance, lambda, inner, scratch));
      if (space.pace.isDue) await space.pace.pause();
    }
    return change;
  }

  async function certify(temporary: Workspace, lambda: number, iterations: number): Promise<Regressions> {
    const [opposite, inverse, violations] = [size * size, size * size, p].map((length) => temporary.doubles(length));
    let logDeterminant = NaN;
    for (const damping of DAMPINGS) {
      assemble(nodes, opposite, size, damping);
      for (let i = 0; i < inverse.length; i++) inverse[i] = -opposite[i];
      logDeterminant = await invert(temporary, gridOver(inverse, size, size));
      if (!Number.isNaN(logDeterminant)) break;
    }
    await space.run(
      'blockResidualTask',
      { tasks: p, cost: 3 * size * size },
      records,
      opposite,
      inverse,
      lambda,
      violations,
    );
    return {
      regressions: list.map((node, column) => regressionOf(node, column, opposite, size)),
      misfit: -dot(opposite, matrix) - logDeterminant,
      residual: largestOf(violations),
      iterations,
    };
  }

  return (lambda) =>
    space.scoped(async (outer) => {
      const scratch = outer.doubles(space.call('groupLassoScratchDoubles', size, widest, size));
      moveWithin(lambda);
      for (let iterations = 1; ; iterations++) {
        const change = await sweep(lambda, scratch);
        const isLast = iterations === maxIterations;
        if (change * amplification > tolerance && !isLast) continue;
        const fit = await outer.scoped((temporary) => certify(temporary, lambda, iterations));
        const isDone = fit.residual <= tolerance || isLast;
        const ratio = (1.5 * fit.residual) / Math.max(change, 1e-3 * fit.residual, Number.MIN_VALUE);
        amplification = Math.max(isDone ? 1 : 1.5 * amplification, ratio);
        if (isDone) return fit;
      }
    });
}
