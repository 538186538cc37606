// What a device must offer. Kernels know numbers and positions, never names or files.
import type { ColumnProblem, ColumnSolver } from './columns.js';
import type { HostSteps } from './host.js';
import type { InformationPlan } from './information.js';
import type { Boxes, LatentRows } from './latent.js';

/** A row-major matrix that lives on a device. It belongs to its engine until it is released or the engine closes. */
export interface DeviceMatrix {
  readonly rows: number;
  readonly columns: number;
}

/** What a device saw in a column of a caller's tensor. */
export interface Survey {
  /** The least and the greatest value, or NaN twice. */
  readonly range: readonly number[];
  readonly hasHoles: boolean;
  /** It counts up in ones from a whole number. */
  readonly isCounter: boolean;
}

/** A caller's tensor, used where it lies. */
export interface Borrowed {
  readonly surveys: readonly Survey[];
  /** Some of its columns, as data. */
  select(variables: readonly number[]): Promise<DeviceMatrix>;
}

/** The number of observations at each distinct value of a variable, from the lowest value up. */
export type Tally = Int32Array;

/** Variables in rank form, on a device. */
export interface Ranks {
  readonly tallies: readonly Tally[];
}

/** The latent line cut into segments. Each segment is one tied value, except for at most one continuous segment. */
export interface Margin {
  /** The probability below each boundary, from 0 to 1. */
  readonly shares: Float64Array;
  /** The continuous segment, or -1. */
  readonly continuous: number;
}

export interface PairStatistics {
  readonly values: DeviceMatrix;
  /** The observations behind each value, or null for data without holes. Under 2, the value is 0 and means nothing. */
  readonly shared: DeviceMatrix | null;
}

export interface LatentCorrelations {
  readonly values: DeviceMatrix;
  /** Near r = 0, the estimate for a pair has noise[j] * noise[k] times the variance of Pearson's. */
  readonly noise: Float64Array;
}

/** What Pearson's formula is applied to. Correlations of `ranks` are mapped to the latent scale by 2 sin(pi r / 6). */
export type Scores = 'ranks' | 'normal';

export interface RepairPlan {
  readonly method: 'clip' | 'nearest';
  /** The weight of the identity in the result. */
  readonly shrink: number;
}

export interface Repair {
  readonly matrix: DeviceMatrix;
  /** Of the matrix before the repair. */
  readonly leastEigenvalue: number;
  /** The Frobenius norm of the change. */
  readonly distance: number;
  readonly largestChange: number;
  readonly converged: boolean;
}

/** Pairs of variables with sources[e] < targets[e], sorted by source and then by target. */
export interface Pairs {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
}

export interface SparseSymmetric extends Pairs {
  readonly values: Float64Array;
  readonly diagonal: Float64Array;
}

/** `auto` is coordinate descent on the cpu device, and the proximal-gradient solver on the others. */
export const SOLVERS = ['auto', 'coordinate', 'proximal'] as const;
export type Solver = (typeof SOLVERS)[number];

export interface PrecisionProblem {
  /** Symmetric, with a unit diagonal. It need not be positive definite. */
  readonly matrix: DeviceMatrix;
  /** Symmetric factors of the penalty, with Infinity for a forced zero; null for all ones. */
  readonly weights: DeviceMatrix | null;
  readonly penalizeDiagonal: boolean;
  /** The largest violation of the optimality conditions that counts as converged. */
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly solver: Solver;
}

/** A sparse, positive definite precision matrix: its diagonal, and one value for each pair. */
export interface PrecisionFit extends SparseSymmetric {
  /** The problem's matrix at each pair. */
  readonly correlations: Float64Array;
  readonly logDeterminant: number;
  /** The trace of its product with the problem's matrix. */
  readonly trace: number;
  /** The largest violation of the optimality conditions, from the exact inverse. */
  readonly residual: number;
  readonly iterations: number;
}

/** Each call starts from the last result of its own kind. Null means that the likelihood has no maximum. */
export interface PrecisionSolver {
  solve(lambda: number): Promise<PrecisionFit | null>;
  /** The unpenalised estimate with zeros outside `graph`. */
  refit(graph: Pairs): Promise<PrecisionFit | null>;
}

export interface Draws {
  readonly distribution: 'uniform' | 'normal';
  readonly seed: number;
  /** Streams of one seed are independent. */
  readonly stream: number;
}

export interface EngineWarning {
  readonly code: string;
  readonly message: string;
}

export interface EngineSettings {
  readonly threads: number | undefined;
  readonly signal: AbortSignal | undefined;
  /** The caller's tensor, if the data is one. A device may open where it lies. */
  readonly tensor?: object;
  /** `auto` chose the device, so it may leave to the cpu device what that does in far less work. */
  readonly isChosen?: boolean;
  /** Called during long work, with the finished share of the running operation where that is known. */
  readonly onTick: (share: number | null) => void;
}

/**
 * One job's use of a device. Await each call before the next. No operation changes its arguments. Data has one row for
 * each variable, with NaN for holes.
 */
export interface Engine {
  readonly device: string;
  /** What it runs on, for people. */
  readonly description: string;
  readonly host: HostSteps;
  /** Throws a LimitError unless so many variables fit, with their data and `squares` matrices of all pairs. */
  checkFits(variables: number, observations: number, squares: number): void;
  /** The rows must stay as they are until the matrix is released. */
  upload(rows: readonly Float64Array[]): Promise<DeviceMatrix>;
  /** Takes a float32 TensorFlow.js tensor of observations by variables. Null unless it lies on this device. */
  borrow(tensor: object): Promise<Borrowed | null>;
  download(matrix: DeviceMatrix): Promise<Float64Array>;
  release(...handles: (DeviceMatrix | Ranks | PrecisionSolver | LatentRows | null)[]): void;
  /** About the work so far. */
  warnings(): EngineWarning[];
  /** Lets other jobs run during `work`, which must not use this engine. Its handles stay valid. */
  standAside<Result>(work: () => Promise<Result>): Promise<Result>;
  close(): void;

  rank(data: DeviceMatrix): Promise<Ranks>;
  /** Kendall's tau-a, with a unit diagonal. */
  concordance(ranks: Ranks): Promise<PairStatistics>;
  /** The latent correlations, within +-limit, at which the margins have these values of tau. */
  invertBridges(tau: DeviceMatrix, margins: readonly Margin[], limit: number): Promise<LatentCorrelations>;
  pearson(data: DeviceMatrix): Promise<PairStatistics>;
  correlateScores(ranks: Ranks, scores: Scores): Promise<PairStatistics>;
  /** In nats, with 0 on the diagonal, for data from 0 to 1. */
  information(data: DeviceMatrix, plan: InformationPlan): Promise<PairStatistics>;

  /** The pairs whose entry lies from `low` to `high` in absolute value. */
  findPairs(matrix: DeviceMatrix, low: number, high: number): Promise<Pairs>;
  readPairs(matrix: DeviceMatrix, pairs: Pairs): Promise<Float64Array>;
  /** A copy of a symmetric matrix with other values for these pairs. */
  writePairs(matrix: DeviceMatrix, pairs: Pairs, values: Float64Array): Promise<DeviceMatrix>;
  /** The largest |entry| / weight off the diagonal, among positive weights: the penalty that empties a graph. */
  largestRatio(matrix: DeviceMatrix, weights: DeviceMatrix | null): Promise<number>;
  leastEigenvalue(matrix: DeviceMatrix): Promise<number>;
  repair(matrix: DeviceMatrix, plan: RepairPlan): Promise<Repair>;
  multiply(left: DeviceMatrix, right: DeviceMatrix): Promise<DeviceMatrix>;
  /** The lower factor, or null unless the matrix is positive definite. */
  cholesky(matrix: DeviceMatrix): Promise<DeviceMatrix | null>;
  /** The inverse, or null unless the matrix is positive definite. */
  invert(matrix: DeviceMatrix): Promise<DeviceMatrix | null>;
  /** The problem's matrices must outlive the solver. */
  precisionSolver(problem: PrecisionProblem): PrecisionSolver;
  /** It lasts until the engine closes. */
  columnSolver(problem: ColumnProblem): ColumnSolver;

  /** For at least one row. */
  latentRows(boxes: Boxes): Promise<LatentRows>;

  draw(rows: number, columns: number, draws: Draws): Promise<DeviceMatrix>;
  /** The standard normal distribution function of each entry. */
  normalCdf(matrix: DeviceMatrix): Promise<DeviceMatrix>;
  /** Its inverse, for entries strictly between 0 and 1. */
  normalQuantile(matrix: DeviceMatrix): Promise<DeviceMatrix>;
}
