// The part of the contract that runs in float64 on the cpu device, whichever device the job has. Matrices are row-major.
import type { Boxes, Gaussian, LocalResiduals, Neighbourhood } from './latent.js';
import type { SearchSteps } from './search.js';
import type { DiscreteSteps } from './discrete.js';
import type { DensitySteps } from './density.js';
import type { ScoreMatchingSteps } from './score-matching.js';
import type { RobustSteps } from './robust.js';

export interface LassoFit {
  readonly coefficients: Float64Array;
  readonly converged: boolean;
}

/** A symmetric matrix G in kernel memory. */
export interface Gram {
  /** Its cost is in proportion to the vector's nonzeros. */
  times(vector: Float64Array): Float64Array;
  /** For each penalty in turn, the minimiser of b'(G + ridge I)b / 2 - target'b + penalty |b|. G must be semidefinite. */
  lassoPath(target: Float64Array, penalties: readonly number[], options?: LassoOptions): Promise<LassoFit[]>;
  /** For each bound in turn, the b of least |b| with no entry of G b - target beyond it. Null where there is none. */
  dantzigPath(target: Float64Array, bounds: readonly number[]): Promise<(LassoFit | null)[]>;
}

export interface LassoOptions {
  readonly start?: Float64Array;
  readonly ridge?: number;
  /** The largest violation of the optimality conditions. Default 1e-6. */
  readonly tolerance?: number;
}

/** Row i of `vectors` belongs to values[i]. They come in no particular order. */
export interface Eigenpairs {
  readonly values: Float64Array;
  readonly vectors: Float64Array;
}

/** For each box: the logarithm of its probability, and the derivatives of that by the bounds and by the lower factor. */
export interface BoxProbabilities {
  readonly logarithms: Float64Array;
  readonly byLows: Float64Array;
  readonly byHighs: Float64Array;
  readonly byRoot: Float64Array;
}

export interface HostSteps {
  readonly search: SearchSteps;
  readonly discrete: DiscreteSteps;
  readonly density: DensitySteps;
  readonly scoreMatching: ScoreMatchingSteps;
  readonly robust: RobustSteps;
  normalCdf(x: number): number;
  normalQuantile(share: number): number;
  /** Of a standard normal, between bounds that may be equal or infinite. */
  truncatedMean(low: number, high: number): number;
  /** These two give null unless the matrix is positive definite. */
  invert(matrix: Float64Array): Promise<Float64Array | null>;
  cholesky(matrix: Float64Array): Promise<Float64Array | null>;
  eigenpairs(matrix: Float64Array): Promise<Eigenpairs>;
  multiply(left: Float64Array, right: Float64Array, depth: number): Promise<Float64Array>;
  withGram<Result>(matrix: Float64Array, work: (gram: Gram) => Promise<Result>): Promise<Result>;
  /** Of boxes, a row each, under the centred Gaussian with this Cholesky factor. */
  boxProbabilities(lows: Float64Array, highs: Float64Array, root: Float64Array): Promise<BoxProbabilities>;
  /** `means` are those of the rows' posterior. */
  localResiduals(boxes: Boxes, means: Float64Array, model: Gaussian, near: Neighbourhood): Promise<LocalResiduals>;
}
