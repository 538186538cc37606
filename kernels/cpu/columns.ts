// The batched column solvers: a lasso on a working set, or the dual simplex method, with a task for each column.
import type { Coefficients, ColumnFit, ColumnProblem, ColumnSolver } from '../columns.js';
import type { LassoFit } from '../host.js';
import type { Grid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

const COST_PER_ENTRY = 50;
const MOST_DANTZIG_ROUNDS = 1000;
const DANTZIG_TOLERANCE = 1e-6;
/** Its place in the record `Columns` of assembly/columns/tasks.ts. */
const PROPOSALS_FIELD = 8;

export interface CpuColumnProblem extends ColumnProblem {
  readonly matrix: Grid;
  readonly weights: Grid | null;
}

/** A start from another device: rough coefficients, and for `dantzig` rough duals, a row for each column. */
export interface Proposal {
  readonly coefficients: Float32Array;
  readonly duals: Float32Array | null;
}

interface Placed {
  readonly record: Int32Array;
  readonly coefficients: Float64Array;
  readonly residuals: Float64Array;
  readonly rounds: Int32Array;
  readonly scratchBytes: number;
}

function placeColumns(space: Workspace, problem: Omit<CpuColumnProblem, 'tolerance'>, count: number): Placed {
  const { kind, matrix, weights, maxIterations } = problem;
  const size = matrix.rows;
  const coefficients = space.doubles(count * size).fill(0);
  const [residuals, rounds] = [space.doubles(count), space.ints(count)];
  const bases = kind === 'dantzig' ? space.ints(count * (2 * size + 1)).fill(0) : null;
  const given = [size, matrix.data, weights?.data ?? null, maxIterations];
  const record = space.record([...given, coefficients, residuals, rounds, bases, null]);
  return { record, coefficients, residuals, rounds, scratchBytes: 8 * space.call('columnScratchDoubles', size) };
}

function listCoefficients(dense: Float64Array, size: number): Coefficients {
  const [sources, targets, forward, backward]: number[][] = [[], [], [], []];
  for (let j = 0; j < size; j++) {
    for (let k = j + 1; k < size; k++) {
      if (dense[j * size + k] === 0 && dense[k * size + j] === 0) continue;
      sources.push(j);
      targets.push(k);
      forward.push(dense[j * size + k]);
      backward.push(dense[k * size + j]);
    }
  }
  return {
    sources: new Int32Array(sources),
    targets: new Int32Array(targets),
    forward: new Float64Array(forward),
    backward: new Float64Array(backward),
  };
}

/** The largest first, as assembly/columns/basis.ts stores them. */
function signedNonzeros(values: Float32Array): number[] {
  const places = Array.from(values.keys()).filter((k) => values[k] !== 0);
  return places.toSorted((a, b) => Math.abs(values[b]) - Math.abs(values[a])).map((k) => (values[k] > 0 ? k : ~k));
}

function guessBases(space: Workspace, { coefficients, duals }: Proposal, size: number): Int32Array {
  const bases = space.ints(size * (2 * size + 1));
  for (let j = 0; j < size; j++) {
    const [support, tight] = [coefficients, duals!].map((all) =>
      signedNonzeros(all.subarray(j * size, (j + 1) * size)),
    );
    const count = Math.min(support.length, tight.length);
    bases.set([count, ...support.slice(0, count), ...tight.slice(0, count)], j * (2 * size + 1));
  }
  return bases;
}

export class CpuColumnSolver implements ColumnSolver {
  readonly device = 'cpu';
  private readonly space: Workspace;
  private readonly problem: CpuColumnProblem;
  private readonly placed: Placed;

  constructor(space: Workspace, problem: CpuColumnProblem) {
    this.space = space;
    this.problem = problem;
    this.placed = placeColumns(space, problem, problem.matrix.rows);
  }

  /** A proposal that is good enough takes no iteration. */
  async solve(lambda: number, proposal: Proposal | null = null): Promise<ColumnFit | null> {
    const { kind, matrix, tolerance } = this.problem;
    const { record, coefficients, residuals, rounds, scratchBytes } = this.placed;
    const size = matrix.rows;
    const plan = { tasks: size, cost: COST_PER_ENTRY * size * size, scratchBytes, isMainStep: true };
    await this.space.scoped((space) => {
      if (kind === 'lasso') {
        if (proposal) coefficients.set(proposal.coefficients);
        return space.run('lassoColumnTask', plan, record, lambda, tolerance);
      }
      record[PROPOSALS_FIELD] = proposal ? guessBases(space, proposal, size).byteOffset : 0;
      return space.run('dantzigColumnTask', plan, record, lambda);
    });
    if (residuals.includes(NaN)) return null;
    return {
      ...listCoefficients(coefficients, size),
      diagonal: residuals.map((_, j) => coefficients[j * (size + 1)]),
      residual: Math.max(0, ...residuals),
      iterations: Math.max(...rounds),
    };
  }
}

export async function dantzigPath(
  space: Workspace,
  matrix: Grid,
  target: Float64Array,
  bounds: readonly number[],
): Promise<(LassoFit | null)[]> {
  const problem = { kind: 'dantzig', matrix, weights: null, maxIterations: MOST_DANTZIG_ROUNDS } as const;
  const { record, coefficients, residuals, scratchBytes } = placeColumns(space, problem, 1);
  const placedTarget = space.doublesFrom(target);
  const fits: (LassoFit | null)[] = [];
  for (const bound of bounds) {
    await space.run('dantzigTask', { tasks: 1, cost: matrix.data.length, scratchBytes }, record, placedTarget, bound);
    const converged = residuals[0] <= DANTZIG_TOLERANCE;
    fits.push(Number.isNaN(residuals[0]) ? null : { coefficients: coefficients.slice(), converged });
  }
  return fits;
}
