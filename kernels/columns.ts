// One sparse problem for each column of a correlation matrix S, solved as a batch.
import type { DeviceMatrix, Pairs } from './contract.js';

export interface ColumnProblem {
  /**
   * `lasso` regresses column j on the others: the least b'Sb / 2 - S_j'b + lambda * sum of w_jk |b_k|. `dantzig` is the
   * least |b| for which entry k of S b is within lambda * w_jk of that of the identity, and entry j within lambda.
   */
  readonly kind: 'lasso' | 'dantzig';
  readonly matrix: DeviceMatrix;
  /** Symmetric, with Infinity for a forced zero; null for all ones. */
  readonly weights: DeviceMatrix | null;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** On the pairs where either column has a coefficient for the other. */
export interface Coefficients extends Pairs {
  /** The target's coefficient in the source's problem, and the reverse. */
  readonly forward: Float64Array;
  readonly backward: Float64Array;
}

export interface ColumnFit extends Coefficients {
  readonly diagonal: Float64Array;
  /** The largest over the columns. */
  readonly residual: number;
  readonly iterations: number;
}

/** Each call starts from the last result. Null means that a column has no solution. */
export interface ColumnSolver {
  /** The device that does most of the work. */
  readonly device: string;
  solve(lambda: number): Promise<ColumnFit | null>;
}

/** What each column's regression on the others leaves of its variance, under a covariance matrix. */
export function residualVariances(
  { sources, targets, forward, backward }: Coefficients,
  matrix: Float64Array,
): Float64Array {
  const size = Math.sqrt(matrix.length);
  const members = Array.from({ length: size }, (_, j) => [j]);
  const factors = Array.from({ length: size }, () => [-1.0]);
  function include(column: number, other: number, coefficient: number): void {
    if (coefficient === 0) return;
    members[column].push(other);
    factors[column].push(coefficient);
  }
  for (let e = 0; e < sources.length; e++) {
    include(sources[e], targets[e], forward[e]);
    include(targets[e], sources[e], backward[e]);
  }
  return Float64Array.from(members, (list, j) => quadraticForm(matrix, size, list, factors[j]));
}

function quadraticForm(matrix: Float64Array, size: number, members: number[], factors: number[]): number {
  let total = 0;
  for (let a = 0; a < members.length; a++) {
    const row = members[a] * size;
    let earlier = 0;
    for (let c = 0; c < a; c++) earlier += factors[c] * matrix[row + members[c]];
    total += factors[a] * (2 * earlier + factors[a] * matrix[row + members[a]]);
  }
  return total;
}
