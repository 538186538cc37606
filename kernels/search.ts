// The steps of the searches over graphs. They run on the cpu device.
import type { Pairs, SparseSymmetric } from './contract.js';

/** The covariance that is left of a matrix once some independent standard normal factors are known. */
export interface Remainder {
  readonly matrix: Float64Array;
  /** For each factor, its covariance with every variable. */
  readonly factors: readonly Float64Array[];
  /** The variables that the factors fix. They count as independent, with unit variance. */
  readonly hubs: readonly number[];
  /** The pairs that may not be joined. */
  readonly barred: Pairs;
}

/** A Gaussian whose graph has no cycle. */
export interface Forest extends Pairs {
  readonly correlations: Float64Array;
  readonly variances: Float64Array;
}

/**
 * A distribution over the graphs on some candidate pairs. With P the maximum-likelihood precision matrix of `fitted` on
 * a graph, the logarithm of its weight is rows / 2 * (log det P - tr(P `judged`)), plus its prior, less its charges.
 */
export interface GraphWeights {
  readonly candidates: Pairs;
  /** A correlation matrix. */
  readonly fitted: Float64Array;
  /** The other correlation matrix, at each candidate. */
  readonly judged: Float64Array;
  readonly rows: number;
  /** The logarithm of the prior, for each number of edges from 0 up. */
  readonly priors: Float64Array;
  readonly charges: Float64Array;
}

export interface ChainPlan {
  readonly burnIn: number;
  readonly steps: number;
  readonly seed: number;
  readonly stream: number;
  onShare(share: number): Promise<void>;
}

export interface GraphAverage {
  /** The mean of P, on the candidates. */
  readonly precision: SparseSymmetric;
  /** For each candidate, the share of the steps at which it was an edge. */
  readonly frequencies: Float64Array;
  /** The share of the steps that changed the graph. */
  readonly acceptance: number;
}

export interface SearchSteps {
  /** The most likely forest. It leaves out only pairs that are barred or uncorrelated. Null if it is degenerate. */
  bestForest(remainder: Remainder): Promise<Forest | null>;
  /**
   * For each candidate, the log-determinant of the best fit to the remainder with that hub and a forest on the rest.
   * It is Infinity where that fit is degenerate.
   */
  tryHubs(remainder: Remainder, candidates: readonly number[]): Promise<Float64Array>;
  /** By Metropolis-Hastings from the empty graph. Null if it comes to a graph without an estimate. */
  averageGraphs(weights: GraphWeights, plan: ChainPlan): Promise<GraphAverage | null>;
}
