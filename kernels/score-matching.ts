// Score matching in pairwise families (Lin, Drton and Shojaie 2016). The loss is a sum over columns of quadratics in the
// parameters that touch each: its own, which are free, and those of its pairs, which both ends share.
import type { Pairs, SparseSymmetric } from './contract.js';

/** Coefficients from the constant up. */
export type Polynomial = readonly number[];

/** With its parameter, a term adds own(z_j) partner(z_k) to the slope of the log density along z_j. */
export interface PairTerm {
  readonly own: Polynomial;
  readonly partner: Polynomial;
}

/** Each column's own parameters are the intercept and the coefficient of z_j in that slope. */
export interface ScoreRows {
  /** With NaN for holes. */
  readonly columns: readonly Float64Array[];
  /** For each column, the weight of its squared slope, of degree 2 at most. */
  readonly weights: readonly Polynomial[];
  /** One or two. No partner, and no product of a weight with `own`, may be of a degree above 2. */
  readonly terms: readonly PairTerm[];
}

export interface ScoreParameters extends Pairs {
  /** For each pair in turn, a value for each term. */
  readonly values: Float64Array;
  /** For each column in turn, its own parameters. */
  readonly own: Float64Array;
}

export interface ScoreFit extends ScoreParameters {
  /** Each column's part of the loss. */
  readonly losses: Float64Array;
  /** For each pair, the lower triangle of the loss's 2 x 2 Hessian when only the own parameters adapt. */
  readonly curvatures: Float64Array;
  /** The penalty below which one more pair is drawn in. */
  readonly nextPenalty: number;
  /** The largest violation of the optimality conditions. */
  readonly residual: number;
  readonly iterations: number;
}

export interface ScoreLimits {
  /** Symmetric factors of the penalty, with Infinity for a forced zero; null for all ones. */
  readonly weights: Float64Array | null;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** Behind the moments. With no more rows than a column has parameters, a fit that interpolates counts as unbounded. */
  readonly rows: number;
}

export interface ScoreAim {
  /** A pair pays 2 lambda times the length of its values. At Infinity only the free pairs remain. */
  readonly lambda: number;
  /** Multiplies the diagonal of each column's Gram matrix, at the parameters of pairs. */
  readonly multiplier: number;
  readonly start: ScoreParameters | null;
  /** Holds all other pairs at zero. */
  readonly graph?: Pairs;
}

export interface ScoreLoss {
  /** Null if the descent finds no bottom. Where the loss is not convex, the minimum is a local one. */
  minimise(aim: ScoreAim): Promise<ScoreFit | null>;
}

export interface RowLoss extends ScoreLoss {
  /** For each pair: the rows times the fall in the loss that it would bring if it were noise (a sandwich estimate). */
  noiseGains(fit: ScoreFit): Promise<Float64Array>;
}

/** A moment is averaged over the rows that hold all its columns, or over the number that their rates of holes predict. */
export const HOLE_CORRECTIONS = ['available-cases', 'inverse-probability'] as const;
export type HoleCorrection = (typeof HOLE_CORRECTIONS)[number];

/** A loss keeps its memory until the job ends. */
export interface ScoreMatchingSteps {
  /** For a matrix with a unit diagonal. The values and the own parameters are those of the precision matrix. */
  gaussianLoss(matrix: Float64Array, limits: ScoreLimits): ScoreLoss;
  gaussianLossOn(matrix: Float64Array, precision: SparseSymmetric): Promise<number>;
  rowLoss(rows: ScoreRows, correction: HoleCorrection, limits: ScoreLimits): Promise<RowLoss>;
  /** The loss of parameters on other rows, with holes corrected by inverse probability. */
  lossOn(rows: ScoreRows, parameters: ScoreParameters): Promise<number>;
}
