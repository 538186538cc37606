// Regressions among categorical columns, in terms of the covariances of their indicators. Matrices are row-major.

/** For each level of a column in turn, a bit for each row. A hole is in no level. */
export interface LevelSets {
  readonly levels: number;
  readonly bits: Int32Array;
}

/** A column or a product of columns. Its levels are all combinations of theirs, with the last column changing fastest. */
export interface Term {
  readonly columns: readonly number[];
  /** A row for each feature: its value at each level, times the root of the level's share. The rows are orthonormal. */
  readonly contrasts: Float64Array;
  readonly width: number;
}

/** The last rows of a symmetric matrix over terms: all of them for single columns, and otherwise those of the products. */
export interface Band {
  /** The first feature of each term, and then the number of features. */
  readonly starts: Int32Array;
  /** The covariances of the features. Each pair of terms is centred and scaled on the rows that it shares. */
  readonly moments: Float64Array;
  /** The number of those rows, or 0 if either term is constant on them. */
  readonly shared: Float64Array;
}

/** With two likelihood-ratio statistics of each pair's independence. */
export interface ColumnBand extends Band {
  /** As if the features were Gaussian, which is how the regressions see them. */
  readonly apparent: Float64Array;
  /** Of the contingency table. */
  readonly deviance: Float64Array;
}

export interface ProductBand extends Band {
  /** For each product: the mean square of its features times the response's. It is large where rare levels meet. */
  readonly spreads: Float64Array;
}

/** A column's regression numbers its terms so: all columns, and then its own products. */
export interface Moments {
  readonly columns: Band;
  readonly products: readonly (ProductBand | null)[];
}

export interface Design extends Moments {
  /** For each column, each term's factor of the penalty. Infinity bars a term, as it must the column itself. */
  readonly factors: readonly Float64Array[];
  readonly tolerance: number;
  readonly maxIterations: number;
}

export interface Regression {
  /** For each term in use, a row of coefficients for each feature of the column. */
  readonly blocks: ReadonlyMap<number, Float64Array>;
  /** Of the residuals. */
  readonly covariance: Float64Array;
  readonly precision: Float64Array;
  readonly logDeterminant: number;
}

export interface Regressions {
  readonly regressions: readonly Regression[];
  /** -2 log-likelihood of a row, were the features Gaussian. For separate regressions, half the sum of theirs. */
  readonly misfit: number;
  /** The largest violation of the optimality conditions, in the norm of a block. */
  readonly residual: number;
  readonly iterations: number;
}

/** The terms of a regression, in the groups that could be dropped together. A term may be in several. */
export type Neighbourhood = readonly (readonly number[])[];

export interface Refitted extends Regression {
  /** For each group: the rise of the log-determinant without it. */
  readonly gains: Float64Array;
  /** And the factor by which holes in the other terms raise that of a useless group, beyond those in its first term. */
  readonly inflations: Float64Array;
}

/** It lives as long as its engine. A penalised fit starts from the last, so use one of the two kinds only. */
export interface DiscreteSolver {
  /** The group lasso of each column. */
  nodewise(lambda: number): Promise<Regressions>;
  /** The group graphical lasso, as the regressions that its precision matrix implies. It takes no products. */
  glasso(lambda: number): Promise<Regressions>;
  /** Least squares. */
  refit(neighbourhoods: readonly Neighbourhood[]): Promise<Refitted[]>;
  /** Only the `gains` of each column's terms, one by one. */
  gains(terms: readonly (readonly number[])[]): Promise<Float64Array[]>;
}

export interface DiscreteSteps {
  /** The distinct values of a column, from the lowest up. */
  levelsOf(values: Float64Array): Float64Array;
  /** A value that is not among the levels counts as a hole. */
  levelSets(values: Float64Array, levels: Float64Array): LevelSets;
  /** Whitened features for what these columns say together, and no fewer of them do. There may be none. */
  termOf(sets: readonly LevelSets[], columns: readonly number[]): Term;
  tabulateColumns(sets: readonly LevelSets[], terms: readonly Term[]): Promise<ColumnBand>;
  /** `terms` has a term for each column, and then the products. */
  tabulateProducts(sets: readonly LevelSets[], terms: readonly Term[], response: number): Promise<ProductBand>;
  /** Makes the matrix semidefinite, in place, with identities on its diagonal. Returns its former least eigenvalue. */
  repairColumns(columns: Band): Promise<number>;
  /** The same for each band of products, with the columns held. Returns how many were indefinite. */
  repairProducts(moments: Moments): Promise<number>;
  /** The norm of each pair's block. */
  blockNorms(band: Band): Float64Array;
  solver(design: Design): DiscreteSolver;
  /** The `misfit` of separate regressions on other rows. */
  misfitOn(moments: Moments, regressions: readonly Regression[]): number;
}
