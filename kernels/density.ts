// Kernel estimates of copulas on a grid of normal scores, and the likelihood of rows under a forest of them.
// Data has one list for each variable, with NaN for holes.
import type { Pairs, SparseSymmetric } from './contract.js';

/** The cells are centred on 0, and the two outer ones reach to infinity. cpu/assembly/density/cells.ts has the same. */
export const CELLS = 64;
export const CELL_WIDTH = 0.125;

export type Columns = readonly Float64Array[];

/** The score at which a cell starts. */
export function cellStart(cell: number): number {
  return cell === 0 ? -Infinity : cell === CELLS ? Infinity : (cell - CELLS / 2) * CELL_WIDTH;
}

export function cellOf(score: number): number {
  return Math.max(0, Math.min(CELLS - 1, Math.floor(score / CELL_WIDTH) + CELLS / 2));
}

/** An edge of a rooted tree, with the estimate of its copula. */
export interface Link {
  readonly parent: number;
  readonly child: number;
  /** The observations in each pair of cells, with a row for each cell of the parent. */
  readonly counts: Float64Array;
  readonly bandwidth: number;
}

export interface GaussianPart extends SparseSymmetric {
  readonly logDeterminant: number;
}

export interface Copula {
  /** Each comes after the one that leads to its parent. */
  readonly links: readonly Link[];
  /** For each variable in turn, the probability of each cell. Only those of linked variables are read. */
  readonly masses: Float64Array;
  /** The inverse of a correlation matrix. Each of its components may hold at most one linked variable. */
  readonly gaussian: GaussianPart | null;
}

export interface DensitySteps {
  /** By the mid-ranks of `reference`. Any other value gets the score of the next one above it, or else of the highest. */
  normalScores(reference: Columns, values: Columns): Promise<Float64Array[]>;
  /** Between independent variables, the kernel estimate of the information has the mean d[j] d[k] / 2n. */
  degreesOfFreedom(scores: Columns, bandwidth: number): Promise<Float64Array>;
  /** The `counts` of a link from one variable to another. */
  countCells(parent: Float64Array, child: Float64Array): Promise<Float64Array>;
  /** For each pair, the logarithm of the copula density from `training`, summed over the held-out rows that have both. */
  heldOutGains(training: Columns, heldOut: Columns, pairs: Pairs, bandwidth: number): Promise<Float64Array>;
  /** The logarithm of each row's copula density, with its holes integrated out. */
  logCopula(scores: Columns, copula: Copula): Promise<Float64Array>;
}
