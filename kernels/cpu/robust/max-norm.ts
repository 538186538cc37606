// The correlation matrix M whose largest difference from a given R is least, by ADMM on M = R + E with the scaled dual
// variable U. It stops on the duality gap, so the result comes with a proof of how near it is to the best.
import type { MaxNormProjection, OnShare } from '../../robust.js';
import { newGrid } from '../linear/grid.js';
import { keepPositivePart } from '../linear/positive-part.js';
import type { Workspace } from '../runtime/workspace.js';
import { Convergence } from './convergence.js';

/** The largest change may exceed its lower bound by this share, or by this amount. */
const GAP = { share: 0.01, amount: 1e-4 };
const MOST_ITERATIONS = 1000;
const RELAXATION = 1.7;
/** The best step depends much on the matrix, so it adapts. Convergence is proven only once it stays as it is. */
const BALANCE = { period: 5, until: 300, ratio: 2, mostFactor: 1.5 };
/** As a share of the sum of the first changes. */
const FIRST_STEP = 0.2;

/** The level above which the sizes of the entries add up to `excess`, by Newton's method from an earlier level. */
function clippingLevel(state: Float64Array, excess: number, earlier: number): number {
  for (let level = earlier, counted = -1; ;) {
    let [sum, count] = [0, 0];
    for (let at = 0; at < state.length; at++) {
      const size = Math.abs(state[at]);
      const isAbove = Number(size > level);
      sum += isAbove * size;
      count += isAbove;
    }
    if (count === counted) return level;
    const next = count > 0 ? Math.max(0, (sum - excess) / count) : 0;
    if (Math.abs(next - level) < 1e-12) return next;
    [level, counted] = [next, count];
  }
}

/** For any semidefinite Z and correlation matrix M, 0 <= <Z, M> <= <Z, R> + max |M - R| * the sum of |Z| off the diagonal. */
function lowerBoundFrom(positive: Float64Array, whole: Float64Array, given: Float64Array, size: number): number {
  let [product, sizes] = [0, 0];
  for (let at = 0; at < given.length; at++) {
    const negative = positive[at] - whole[at];
    product += negative * given[at];
    sizes += Math.abs(negative);
  }
  for (let at = 0; at < given.length; at += size + 1) sizes -= Math.abs(positive[at] - whole[at]);
  // Below this, Z is rounding error and need not be semidefinite.
  return sizes > 1e-6 ? -product / sizes : 0;
}

/** Rescales a semidefinite matrix to a unit diagonal, and returns its largest difference from the given one. */
function rescale(target: Float64Array, positive: Float64Array, given: Float64Array, size: number): number {
  const factors = Float64Array.from(
    { length: size },
    (_, j) => 1 / Math.sqrt(Math.max(positive[j * (size + 1)], 1e-6)),
  );
  let largest = 0;
  for (let j = 0, at = 0; j < size; j++) {
    for (let k = 0; k < size; k++, at++) {
      target[at] = j === k ? 1 : positive[at] * (factors[j] * factors[k]);
      const change = Math.abs(target[at] - given[at]);
      if (change > largest) largest = change;
    }
  }
  return largest;
}

class Iterates {
  readonly change: Float64Array;
  readonly dual: Float64Array;
  private readonly given: Float64Array;
  private readonly size: number;
  /** The sum of the sizes of U off the diagonal, which is the inverse of ADMM's penalty. */
  private step = 0;
  private level = 0;

  constructor(given: Float64Array) {
    this.given = given;
    this.size = Math.sqrt(given.length);
    this.change = new Float64Array(given.length);
    this.dual = new Float64Array(given.length);
  }

  /** R + E - U, whose positive part is the next M. */
  formTarget(target: Float64Array): void {
    const { given, change, dual } = this;
    for (let at = 0; at < given.length; at++) target[at] = given[at] + change[at] - dual[at];
  }

  /** E is M - R + U clipped to a level, and U is the rest. The diagonal may not change, so all of it goes to U. */
  advance(positive: Float64Array): void {
    const { given, change, dual, size } = this;
    for (let at = 0; at < given.length; at++)
      dual[at] += RELAXATION * (positive[at] - given[at]) + (1 - RELAXATION) * change[at];
    const diagonal = Float64Array.from({ length: size }, (_, j) => dual[j * (size + 1)]);
    diagonal.forEach((_, j) => (dual[j * (size + 1)] = 0));
    this.step ||= FIRST_STEP * dual.reduce((sum, entry) => sum + Math.abs(entry), 0);
    const level = (this.level = clippingLevel(dual, this.step, this.level));
    for (let at = 0; at < given.length; at++) {
      change[at] = Math.max(-level, Math.min(level, dual[at]));
      dual[at] -= change[at];
    }
    diagonal.forEach((entry, j) => (dual[j * (size + 1)] = entry));
  }

  /** A short step brings the change down to the level sooner, and a long one brings the lower bound up to it. */
  rebalance(lowerBound: number, largestChange: number): void {
    const { dual, level } = this;
    const lags = Math.abs(level - lowerBound) / Math.max(Math.abs(largestChange - level), Number.MIN_VALUE);
    const factor = Math.max(1 / BALANCE.mostFactor, Math.min(BALANCE.mostFactor, Math.sqrt(BALANCE.ratio * lags)));
    for (let at = 0; at < dual.length; at++) dual[at] *= factor;
    this.step *= factor;
  }
}

export async function nearestInMaxNorm(
  space: Workspace,
  given: Float64Array,
  onShare: OnShare,
): Promise<MaxNormProjection> {
  const size = Math.sqrt(given.length);
  const iterates = new Iterates(given);
  const positive = newGrid(space, size);
  const target = new Float64Array(given.length);
  const convergence = new Convergence(1, onShare);
  let [best, candidate] = [new Float64Array(given.length), new Float64Array(given.length)];
  let [lowerBound, upperBound, converged] = [0, Infinity, false];
  let leastEigenvalue: number | undefined;

  for (let iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
    iterates.formTarget(target);
    positive.data.set(target);
    const spectrum = await keepPositivePart(space, positive);
    leastEigenvalue ??= spectrum.leastEigenvalue;

    lowerBound = Math.max(lowerBound, lowerBoundFrom(positive.data, target, given, size));
    const largest = rescale(candidate, positive.data, given, size);
    if (largest < upperBound) [upperBound, best, candidate] = [largest, candidate, best];
    converged = await convergence.isReached((upperBound - lowerBound) / Math.max(GAP.share * lowerBound, GAP.amount));
    if (converged) break;
    iterates.advance(positive.data);
    if (iteration % BALANCE.period === 0 && iteration <= BALANCE.until) iterates.rebalance(lowerBound, largest);
  }
  return { matrix: best, leastEigenvalue: leastEigenvalue!, lowerBound, converged };
}
