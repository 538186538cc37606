// The part of the contract for rows of a Gaussian vector that are seen only in part: as points, as intervals, or not.

/** The cell is updated alone, as if the other cells were known. Exact for a point, and close for a narrow interval. */
export const LONE = -2;
/** The cell is solved together with the missing coordinates, by expectation propagation (Minka 2001). */
export const JOINT = -1;

/** A joint cell keeps at least this share of its variance, or float32 could not take its update back. */
export const LEAST_VARIANCE_SHARE = 0.01;
/** The prior precision that holds the first factor at 1. */
export const HELD_PRECISION = 1e4;
/** Shaders keep a few vectors of this length in a workgroup's memory. */
export const MOST_COORDINATES = 1024;

/** The cells of row i lie from starts[i] up to starts[i + 1], in the order of their coordinates. */
export interface Boxes {
  /** The number of coordinates. */
  readonly size: number;
  readonly starts: Int32Array;
  readonly coordinates: Int32Array;
  /** Equal for a point. They may be infinite. */
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  /** LONE, JOINT, or a rival: a coordinate without a cell that this one lies below. Its bounds are then -Infinity and 0. */
  readonly links: Int32Array;
}

export interface Gaussian {
  readonly mean: Float64Array;
  readonly precision: Float64Array;
}

/** Coordinate j is loadings[j] . t plus noise. The first of the `width` factors t is 1, and the others are N(0, I). */
export interface Factors {
  readonly width: number;
  readonly loadings: Float64Array;
  /** Variances. */
  readonly noise: Float64Array;
}

/** Expected totals over the rows, about the model's mean. */
export interface Moments {
  readonly sums: Float64Array;
  readonly products: Float64Array;
}

export interface FactorUpdate {
  /** Each coordinate regressed on the factors, over the rows that have its cell. */
  readonly loadings: Float64Array;
  /** For each coordinate, the expected total of its squared noise under the old loadings. */
  readonly squares: Float64Array;
  /** The expected total of t t' over all rows. */
  readonly products: Float64Array;
}

/** Rows by coordinates. A factor model gives meaningful entries only where there is no cell. */
export interface Posterior {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

export interface Sampling {
  readonly seed: number;
  readonly stream: number;
  /** The number of the first row in that stream. */
  readonly firstRow: number;
  /** For each row. */
  readonly draws: number;
}

/** Each row has one chain. It runs `warmUp` sweeps, and then `spacing` before each draw. */
export interface Chain extends Sampling {
  readonly warmUp: number;
  readonly spacing: number;
}

/** Boxes on a device. `sweeps` is the number of passes over a row's intervals. Draws are rows by draws by coordinates. */
export interface LatentRows {
  moments(model: Gaussian, sweeps: number): Promise<Moments>;
  posterior(model: Gaussian, sweeps: number): Promise<Posterior>;
  /** Gibbs sampling. */
  sample(model: Gaussian, chain: Chain): Promise<Float64Array>;
  // The factor model takes no rivals. `ridges` has the prior precision of the loadings on each factor.
  updateFactors(model: Factors, sweeps: number, ridges: Float64Array): Promise<FactorUpdate>;
  factorPosterior(model: Factors, sweeps: number): Promise<Posterior>;
  sampleFactors(model: Factors, sweeps: number, sampling: Sampling): Promise<Float64Array>;
}

/** Completed rows, about the model's mean, with 1 in `seen` where the value came from data. */
export interface Neighbourhood {
  readonly rows: Float64Array;
  readonly seen: Uint8Array;
  /** How many of them are a row's neighbours. */
  readonly count: number;
}

/** Rows by coordinates, for the missing ones: what the model leaves unexplained in the nearest rows. */
export interface LocalResiduals {
  readonly weightedSums: Float64Array;
  readonly weights: Float64Array;
}
