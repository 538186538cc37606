// What the tensor engine needs of a device. Each op has a composed form (composed/) and a fused one (../webgpu/).
import type { Draws, Scores } from '../contract.js';
import type { Chain } from '../latent.js';
import type { Arena, DeviceArray } from './arena.js';
import type { InformationOps } from './information.js';
import type { BlockedTile } from './latent/tiles.js';

export type Shape = readonly number[];

/** Row-major positions in an array. */
export type Positions = ArrayLike<number>;

export interface Ranked<A = DeviceArray> {
  /** [variables, observations]: the level of each cell, from 0 for the lowest value, or -1 for a hole. */
  readonly codes: A;
  /** [variables, observations + 1]: where each level starts in sorted order, then where the last one ends. */
  readonly starts: A;
  /** [variables, 2]: the levels, and the cells that are not holes. */
  readonly sizes: A;
}

/** What the host knows of the codes. */
export interface Pattern {
  readonly hasHoles: boolean;
  readonly hasTies: boolean;
}

export const LIMB = 2 ** 23;

export interface Concordance<A = DeviceArray> {
  readonly tau: A;
  /** Concordant minus discordant pairs of rows are exactly high * LIMB + low. */
  readonly high: A;
  readonly low: A;
  readonly shared: A | null;
}

/** The power series of the bridges, as laid out in series.ts. */
export interface Series<A = DeviceArray> {
  readonly terms: A;
  readonly facts: A;
  readonly isAllContinuous: boolean;
}

/** Rows with mean 0 and length 1, and 0 in their holes. */
export interface Standardised<A = DeviceArray> {
  readonly centred: A;
  readonly squares: A;
  /** 1 or 0. */
  readonly present: A;
}

/** Entry (j, k) totals row j over the observations where row k is present. */
export interface SharedTotals<A = DeviceArray> {
  readonly counts: A;
  readonly sums: A;
  readonly squares: A;
}

/** Centring on a pair's shared rows must leave this share of a sum of squares, or float32 loses too many digits. */
export const LEAST_SPREAD = 0.25;

export interface Product<A = DeviceArray> {
  readonly transposeRight?: boolean;
  /** The result is known to be symmetric. It comes back exactly so. */
  readonly isSymmetric?: boolean;
  readonly scale?: number;
  readonly plus?: readonly [weight: number, addend: A];
}

export interface Inverse<A = DeviceArray> {
  readonly inverse: A;
  /** 1 or 0 for each matrix. Where it is 0, the other results are arbitrary. */
  readonly isDefinite: A;
}

/** Stacks of squares, for the iteration of ../proximal/rules.ts. */
export interface Objective<A = DeviceArray> {
  readonly target: A;
  readonly penalties: A;
}

export interface Iterate<A = DeviceArray> {
  readonly precision: A;
  readonly covariance: A;
  readonly violation: A;
  /** [squares, 4]: the step, the credit, the gap of Descent, and 1 if the last trial was accepted. */
  readonly control: A;
}

/** A variable of ADMM in the form of Douglas and Rachford (1956): the kept part plus and minus its dual. */
export interface Split<A = DeviceArray> {
  readonly state: A;
  readonly reflected: A;
}

/** The part of a state that lies within its limits is a projection, and that beyond them a soft threshold. */
export type Kept = 'inside' | 'outside';

/** How far a state moves towards the estimate. */
export const RELAXATION = 1.7;

/** [rows, size]: the precision of the Gaussian that stands in for each cell, and that times its mean. */
export interface Sites<A = DeviceArray> {
  readonly weights: A;
  readonly pulls: A;
}

/** Results belong to the arena. Only `judge` may change an argument. Data has a row for each variable, and NaN holes. */
export interface TensorOps<A extends DeviceArray = DeviceArray> extends InformationOps<A> {
  upload(values: Float32Array, shape: Shape): Promise<A>;
  read(array: A): Promise<Float32Array>;
  /** The transpose of a caller's tensor, or null if it lies elsewhere. */
  borrow(tensor: object): Promise<A | null>;
  /** [rows, 4]: the least and the greatest value, and 1 or 0 for having a hole and for not counting up in ones. */
  survey(data: A): Promise<A>;

  /** Takes shape [height, width] or [count, height, width] from lists of rows and columns. -1 gives zeros. */
  gather(matrix: A, rows: Int32Array, columns: Int32Array, shape: Shape): Promise<A>;
  reshape(array: A, shape: Shape): Promise<A>;
  transpose(matrix: A): Promise<A>;
  pick(array: A, positions: Positions): Promise<A>;
  fill(shape: Shape, value: number): Promise<A>;
  /** A copy with other values at distinct positions. */
  overwrite(array: A, positions: Positions, values: ArrayLike<number>): Promise<A>;
  /** [size, 1 + width]: how many later columns of a symmetric matrix's row are in range, then the first of them. */
  locate(matrix: A, low: number, high: number, width: number): Promise<A>;

  rank(data: A | readonly Float64Array[]): Promise<Ranked<A>>;
  score(ranked: Ranked<A>, kind: Scores): Promise<A>;
  concordance(codes: A, pattern: Pattern): Promise<Concordance<A>>;
  /** UNPROVED of series.ts marks the roots that it cannot vouch for. */
  invertSeries(tau: A, series: Series<A>, limit: number): Promise<A>;
  standardise(data: A): Promise<Standardised<A>>;
  /** Pearson's r from the products of standardised rows, or 2 sin(pi r / 6). It is UNPROVED below LEAST_SPREAD. */
  correlate(products: A, totals: SharedTotals<A> | null, isSpearman: boolean): Promise<{ values: A; shared: A | null }>;

  /** Of two matrices, or of two stacks of them. */
  multiply(left: A, right: A, product?: Product<A>): Promise<A>;
  combine(firstWeight: number, first: A, secondWeight: number, second: A): Promise<A>;
  /** A positive semidefinite matrix divided by its trace. */
  normalise(matrix: A): Promise<A>;
  /** Scales rows and columns to a unit diagonal, and then the other entries by `weight`. */
  toCorrelations(matrix: A, weight: number): Promise<A>;
  /** [4, size], by row: the second's diagonal, the sum of products, and the differences' sum of squares and largest. */
  compare(first: A, second: A): Promise<A>;
  factorise(matrix: A): Promise<Inverse<A> & { factor: A }>;
  /** Of a stack. Given a positive definite guess, a matrix far from its inverse may count as not definite. */
  invert(squares: A, guess: A | null): Promise<Inverse<A>>;

  begin(objective: Objective<A>, precision: A, covariance: A): Promise<Iterate<A>>;
  /** The trial, given the direction P V P. */
  step(objective: Objective<A>, iterate: Iterate<A>, direction: A): Promise<A>;
  judge(objective: Objective<A>, iterate: Iterate<A>, trial: A, inverse: Inverse<A>, goal: number): Promise<Iterate<A>>;
  /** One value, as Descent defines it. */
  gap(control: A): Promise<A>;
  /** All of a step of ADMM but its least squares, which gave `estimate`. */
  split(before: Split<A>, estimate: A, limits: A, kept: Kept): Promise<Split<A>>;

  // `gaussian` is the precision matrix with the mean as a last row.
  /** [rows, size] each. The values are about the mean. */
  posterior(tile: BlockedTile<A>, gaussian: A, sweeps: number): Promise<{ values: A; variances: A }>;
  /** The totals are laid out as `momentsFrom` reads them. */
  addMoments(tile: BlockedTile<A>, gaussian: A, sweeps: number, totals: A): Promise<A>;
  gibbs(tile: BlockedTile<A>, gaussian: A, chain: Chain): Promise<A>;
  startSites(cells: A, noise: A): Promise<Sites<A>>;
  /** Given the moments of w . t under `sites`. `squares` is the expected squared noise under those too. */
  refineSites(cells: A, noise: A, sites: Sites<A>, values: A, variances: A): Promise<Sites<A> & { squares: A }>;

  draw(shape: Shape, draws: Draws): Promise<A>;
  normalCdf(values: A): Promise<A>;
  normalQuantile(shares: A): Promise<A>;
}

/** One job's hold on a tensor device. */
export interface TensorDevice {
  readonly name: string;
  readonly description: string;
  readonly ops: TensorOps;
  readonly arena: Arena;
  /** The most entries in one array. */
  readonly largestArray: number;
  /** The most entries in an intermediate that is not of the size of an argument or a result. */
  readonly tileEntries: number;
  close(): void;
}

type WithContext<Context, Ops> = {
  [Name in keyof Ops]: Ops[Name] extends (...parameters: infer Parameters) => infer Result
    ? (context: Context, ...parameters: Parameters) => Result
    : never;
};

/** Makes ops of functions that take a device's context first. */
export function bindOps<Context, A extends DeviceArray>(
  context: Context,
  functions: WithContext<Context, TensorOps<A>>,
): TensorOps<A> {
  const bound = Object.entries(functions).map(([name, op]) => [name, (op as Function).bind(null, context)]);
  return Object.fromEntries(bound);
}
