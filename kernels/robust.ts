// The contract for robust scatter and its repairs. Columns have NaN for holes, and matrices are row-major.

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

export interface RobustSteps {
  scales(columns: readonly Float64Array[], plan: ScatterPlan): Promise<Scales>;
  scatter(columns: readonly Float64Array[], plan: ScatterPlan): Promise<Scatter>;
}
