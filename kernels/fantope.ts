// Fantope projection and selection (Vu, Cho, Lei and Rohe 2013), by ADMM. It maximises <R, P> - penalty |P| over the
// matrices P with eigenvalues from 0 to 1 and a given trace. R may be indefinite.
import type { HostSteps } from './host.js';
import { type Eigenpair, refinePairs, sortedPairs } from './leading-pairs.js';
import { transpose } from './small-matrices.js';
import { concatenate, extremeOf, scaled } from './small-vectors.js';

export interface FantopeLimits {
  /** Of the Frobenius norms of both residuals. */
  readonly tolerance: number;
  readonly steps: number;
  /** A rough fit keeps the rank of P near its trace, and no full eigendecomposition confirms its end. */
  readonly isRough: boolean;
}

export interface FantopeFit {
  /** P is the sum of their outer products. */
  readonly factors: readonly Float64Array[];
  /** P with exact zeros. The next fit overwrites it. */
  readonly sparse: Float64Array;
  readonly converged: boolean;
}

/** The eigenvectors that are followed beyond those with a part in P. */
const SPARE_PAIRS = 2;
const ROUGH_EXTRA_RANK = 3;
/** Following eigenvectors pays only while they are fewer than this share of all. */
const MOST_FOLLOWED = 0.2;

/** The values, lowered alike and clipped to [0, 1], so that they add up to `trace`. They come from the largest down. */
function capValues(values: readonly number[], trace: number): number[] {
  const lowered = (level: number): number[] => values.map((value) => Math.max(0, Math.min(1, value - level)));
  let [low, high] = [values[trace - 1] - 1, values[trace - 1]];
  for (let round = 0; round < 45; round++) {
    const middle = (low + high) / 2;
    let sum = 0;
    for (let i = 0; i < values.length && values[i] > middle; i++) sum += Math.min(1, values[i] - middle);
    if (sum >= trace) low = middle;
    else high = middle;
  }
  return lowered(low);
}

/** ADMM's rho. The best one grows with the leading eigenvalue, which the absolute sums of the rows bound. */
function stiffnessFor(matrix: Float64Array): number {
  const size = Math.sqrt(matrix.length);
  const sums = new Float64Array(size);
  for (let j = 0; j < size; j++) for (let k = 0; k < size; k++) sums[j] += Math.abs(matrix[j * size + k]);
  return Math.sqrt(extremeOf(sums));
}

/** Each fit starts from the last. */
export class FantopeSolver {
  private readonly host: HostSteps;
  private readonly matrix: Float64Array;
  private readonly trace: number;
  private readonly sparse: Float64Array;
  /** The multipliers, each within the penalty. */
  private readonly dual: Float64Array;
  /** What the next step projects. */
  private readonly proposal: Float64Array;
  private followed: Float64Array[] = [];
  private readonly stiffness: number;

  constructor(host: HostSteps, matrix: Float64Array, trace: number) {
    this.host = host;
    this.matrix = matrix;
    this.trace = trace;
    this.sparse = new Float64Array(matrix.length);
    this.dual = new Float64Array(matrix.length);
    this.stiffness = stiffnessFor(matrix);
    this.proposal = scaled(matrix, 1 / this.stiffness);
  }

  async solve(penalty: number, limits: FantopeLimits, breathe: () => Promise<void>): Promise<FantopeFit> {
    const size = Math.sqrt(this.matrix.length);
    let isSettled = false;
    for (let step = 1; ; step++) {
      await breathe();
      const isExact = isSettled || this.followed.length === 0 || this.followed.length > MOST_FOLLOWED * size;
      const pairs = await (isExact
        ? sortedPairs(this.host, this.proposal)
        : refinePairs(this.host, this.proposal, this.followed));
      const factors = this.project(pairs, limits.isRough ? this.trace + ROUGH_EXTRA_RANK : size);
      const stacked = concatenate(factors);
      const projection = await this.host.multiply(transpose(stacked, factors.length), stacked, factors.length);
      const [gap, move] = this.shrink(projection, penalty, size);
      isSettled = Math.max(gap, move) <= limits.tolerance;
      const converged = isSettled && (isExact || limits.isRough);
      if (converged || step === limits.steps) return { factors, sparse: this.sparse, converged };
    }
  }

  private project(pairs: readonly Eigenpair[], mostRank: number): Float64Array[] {
    const shares = capValues(
      pairs.slice(0, mostRank).map(({ value }) => value),
      this.trace,
    ).filter((share) => share > 1e-12);
    this.followed = pairs.slice(0, shares.length + SPARE_PAIRS).map(({ vector }) => vector);
    return shares.map((share, i) => scaled(pairs[i].vector, Math.sqrt(share)));
  }

  /** Soft thresholding and the dual step. It returns how far the two iterates are apart, and how far one has moved. */
  private shrink(projection: Float64Array, penalty: number, size: number): [number, number] {
    const { matrix, sparse, dual, proposal, stiffness } = this;
    const slack = 1 / stiffness;
    let [gap, move] = [0, 0];
    for (let j = 0, at = 0; j < size; j++) {
      for (let k = 0; k < size; k++, at++) {
        // The trace is fixed, so a penalty on the diagonal would change nothing.
        const bound = j === k ? 0 : penalty;
        const pull = stiffness * projection[at] + dual[at];
        // Without branches, which would be taken at random.
        const excess = (pull - bound + Math.abs(pull - bound) + (pull + bound - Math.abs(pull + bound))) / 2;
        const held = pull - excess;
        const entry = excess * slack;
        gap += (projection[at] - entry) * (projection[at] - entry);
        move += (entry - sparse[at]) * (entry - sparse[at]);
        dual[at] = held;
        sparse[at] = entry;
        proposal[at] = entry + (matrix[at] - held) * slack;
      }
    }
    return [Math.sqrt(gap), Math.sqrt(move)];
  }
}
