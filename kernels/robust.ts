// The contract for robust scatter and its repairs. Columns have NaN for holes, and matrices are row-major.
import type { Draws } from './contract.js';

export interface ScatterPlan {
  readonly method: 'gmad' | 'gqne' | 'trimmed';
  /** The quantile, or the share of the terms that trimming keeps. It is strictly between 0 and 1. */
  readonly share: number;
}

export interface Scales {
  readonly centres: Float64Array;
  /** Consistent for the standard deviation of a normal column. It is 0 where too many values are tied or infinite. */
  readonly scales: Float64Array;
}

export interface Scatter extends Scales {
  /** Consistent for normal columns, and 0 for a column whose scale is 0. It need not be positive definite. */
  readonly correlation: Float64Array;
  /** The rows behind each entry, or null without holes. */
  readonly shared: Float64Array | null;
}

/** What the estimate does for a column and an independent copy of it. */
export interface NullEstimates {
  /** Its mean, where that is clearly not 0. Skew does this to 'gmad' and 'trimmed'. */
  readonly biases: Float64Array;
  /** Its variance times the number of rows, and at least that for normal columns. */
  readonly variances: Float64Array;
}

/** A positive semidefinite matrix with a unit diagonal, near a given one. */
export interface Projection {
  readonly matrix: Float64Array;
  /** Of the given matrix. */
  readonly leastEigenvalue: number;
  readonly converged: boolean;
}

export interface MaxNormProjection extends Projection {
  /** Proven by duality: every such matrix differs from the given one by at least this in some entry. */
  readonly lowerBound: number;
}

/** Told the finished share of a long step. */
export type OnShare = (share: number) => Promise<void>;

export interface EllipticityTests {
  /** Of each pair, adjusted for the number of tests. It is 1 for a pair that cannot be tested, and on the diagonal. */
  readonly pValues: Float64Array;
  /** For each column, the number of its pairs that were tested. */
  readonly tested: Int32Array;
  /** Of each column. It is 3 for a normal one. */
  readonly kurtoses: Float64Array;
}

export interface RobustSteps {
  scales(columns: readonly Float64Array[], plan: ScatterPlan): Promise<Scales>;
  scatter(columns: readonly Float64Array[], plan: ScatterPlan): Promise<Scatter>;
  shuffle(
    columns: readonly Float64Array[],
    plan: ScatterPlan,
    draws: Omit<Draws, 'distribution'>,
  ): Promise<NullEstimates>;
  /** The given matrix has a unit diagonal, as in `sparsify`. */
  nearestInMaxNorm(matrix: Float64Array, onShare: OnShare): Promise<MaxNormProjection>;
  /** Minimises half the squared distance plus `penalty` times the sizes of the entries. The result is definite. */
  sparsify(matrix: Float64Array, penalty: number, onShare: OnShare): Promise<Projection>;
  /** For the penalties 0, step, 2 step, ...: the squared distance from the soft-thresholded `matrix` to `other`, over the pairs. */
  thresholdErrors(matrix: Float64Array, other: Float64Array, step: number, count: number): Float64Array;
  /** For finite values. A pair needs `leastRows` shared rows. */
  testEllipticity(columns: readonly Float64Array[], leastRows: number): Promise<EllipticityTests>;
}
