// Sparse canonical pairs of a positive definite matrix, by alternating lassos (Yoon, Carroll and Gaynanova 2020).
import type { Gram } from '../../kernels/host.js';
import { findSpectrumEnds } from '../../kernels/lanczos.js';
import { addOuter, combineRows, submatrix, transpose } from '../../kernels/small-matrices.js';
import { dot, extremeOf, normalised, plus, scaled } from '../../kernels/small-vectors.js';
import { logSpaced } from '../graph/penalty.js';
import type { Job } from '../job.js';
import { rowRange } from '../margins/entries.js';

/** `misfit` is the variance of the difference between the two scores. */
export const CRITERIA = {
  bic1: (misfit: number, nonzeros: number, n: number): number => misfit + (nonzeros * Math.log(n)) / n,
  bic2: (misfit: number, nonzeros: number, n: number): number =>
    Math.log((misfit * n) / (n - nonzeros)) + (nonzeros * Math.log(n)) / n,
};
export type Criterion = keyof typeof CRITERIA;
export const SELECTIONS = ['cv', 'bic1', 'bic2'] as const;
export type Selection = (typeof SELECTIONS)[number];

/** A share is of the penalty that would leave no weight. */
export type Penalty = { readonly criterion: Criterion } | { readonly lambda: number } | { readonly share: number };

export interface PairPlan {
  readonly n: number;
  readonly leftSize: number;
  readonly count: number;
  readonly penalties: readonly Penalty[];
  /** The pairs only serve to score held-out rows, for which a few digits are enough. */
  readonly isRough: boolean;
}

/** The lists hold the left side and then the right. */
export interface Pair {
  readonly weights: readonly Float64Array[];
  readonly lambdas: readonly number[];
  readonly correlation: number;
  readonly converged: boolean;
}

interface Side {
  readonly gram: Gram;
  /** The inverse of its matrix plus the ridge. */
  readonly inverse: Float64Array;
  /** The other side by this one. */
  readonly cross: Float64Array;
}

const START_RIDGE = 0.25;
const GRID = { length: 20, ratio: 0.01 };
/** Choosing the penalties anew can cycle, so after a while they stay. */
const CHOOSING_ROUNDS = 15;
const FINE = { rounds: 2000, change: 1e-5, lasso: 1e-7 };
const ROUGH = { rounds: 30, change: 2e-3, lasso: 1e-4 };

function unitScore({ gram }: Side, weights: Float64Array): Float64Array {
  return normalised(weights, dot(weights, gram.times(weights)));
}

async function ridgeStart(job: Job, [left, right]: readonly Side[]): Promise<Float64Array[]> {
  const size = Math.sqrt(left.inverse.length);
  const root = (await job.engine.host.cholesky(left.inverse))!;
  const rootTransposed = transpose(root, size);
  const toRight = (vector: Float64Array): Float64Array => combineRows(combineRows(vector, right.cross), right.inverse);
  const times = (vector: Float64Array): Float64Array =>
    combineRows(combineRows(toRight(combineRows(vector, rootTransposed)), left.cross), root);
  const start = combineRows((await findSpectrumEnds(job.engine.host, times, size)).leadingVector, rootTransposed);
  return [unitScore(left, start), unitScore(right, toRight(start))];
}

/** The path ends where half as many weights as rows would make the criterion meaningless. */
async function regress(
  { gram }: Side,
  target: Float64Array,
  lambdas: readonly number[],
  { n, isRough }: PairPlan,
  penalty: Penalty,
  earlier: Float64Array,
): Promise<{ weights: Float64Array; lambda: number }> {
  let start = lambdas.length === 1 ? earlier : new Float64Array(target.length);
  let best = { weights: start, lambda: lambdas[0], score: Infinity };
  for (const lambda of lambdas) {
    [{ coefficients: start }] = await gram.lassoPath(target, [lambda], {
      start,
      tolerance: (isRough ? ROUGH : FINE).lasso,
    });
    if (!('criterion' in penalty) || lambdas.length === 1) return { weights: start, lambda };
    const nonzeros = start.reduce((count, weight) => count + Number(weight !== 0), 0);
    if (nonzeros > n / 2) break;
    const score = CRITERIA[penalty.criterion](dot(start, gram.times(start)) - 2 * dot(target, start) + 1, nonzeros, n);
    if (score < best.score) best = { weights: start, lambda, score };
  }
  return best;
}

async function findPair(
  job: Job,
  sides: readonly Side[],
  start: readonly Float64Array[],
  plan: PairPlan,
  penalty: Penalty,
): Promise<Pair | null> {
  const limits = plan.isRough ? ROUGH : FINE;
  const weights = [...start];
  const targetOf = (k: number): Float64Array => combineRows(weights[1 - k], sides[k].cross);
  const largestOf = (k: number): number => Math.abs(extremeOf(targetOf(k)));
  const grids = sides.map((_, k) =>
    'lambda' in penalty ? [penalty.lambda] : logSpaced(largestOf(k), GRID.length, GRID.ratio),
  );
  const lambdas = [0, 0];
  const solutions: Float64Array[] = start.map(({ length }) => new Float64Array(length));
  let change = Infinity;
  for (let round = 0; round < limits.rounds && change > limits.change; round++) {
    await job.breathe();
    change = 0;
    for (const [k, side] of sides.entries()) {
      const choices =
        round >= CHOOSING_ROUNDS ? [lambdas[k]] : 'share' in penalty ? [penalty.share * largestOf(k)] : grids[k];
      const best = await regress(side, targetOf(k), choices, plan, penalty, solutions[k]);
      solutions[k] = best.weights;
      if (extremeOf(best.weights) === 0) return null;
      const next = unitScore(side, best.weights);
      change = Math.max(change, Math.abs(extremeOf(plus(next, -1, weights[k]))));
      [weights[k], lambdas[k]] = [next, best.lambda];
    }
  }
  const sign = Math.sign(extremeOf(weights[0]));
  const correlation = dot(weights[0], targetOf(0));
  return {
    weights: weights.map((side) => scaled(side, sign)),
    lambdas,
    correlation,
    converged: change <= limits.change,
  };
}

async function findInTurn(
  job: Job,
  whole: readonly Side[],
  firstStart: readonly Float64Array[],
  plan: PairPlan,
  penalty: Penalty,
): Promise<Pair[]> {
  const sides = whole.map((side) => ({ ...side, cross: side.cross.slice() }));
  const pairs: Pair[] = [];
  while (pairs.length < plan.count) {
    const pair = await findPair(
      job,
      sides,
      pairs.length === 0 ? firstStart : await ridgeStart(job, sides),
      plan,
      penalty,
    );
    if (pair === null) break;
    pairs.push(pair);
    const images = sides.map(({ gram }, k) => gram.times(pair.weights[k]));
    sides.forEach(({ cross }, k) => addOuter(cross, -pair.correlation, images[1 - k], images[k]));
  }
  return pairs;
}

/** The pairs under each penalty. They end early where it leaves no weights at all. */
export async function findPairs(job: Job, joint: Float64Array, plan: PairPlan): Promise<Pair[][]> {
  const { host } = job.engine;
  const places = [rowRange(0, plan.leftSize), rowRange(plan.leftSize, Math.sqrt(joint.length))];
  const blocks = places.map((own) => submatrix(joint, own));

  async function search(grams: readonly Gram[]): Promise<Pair[][]> {
    const sides: Side[] = [];
    for (const [k, { length }] of places.entries()) {
      const inverse = (await host.invert(
        blocks[k].map((entry, at) => (at % (length + 1) === 0 ? entry + START_RIDGE : entry)),
      ))!;
      sides.push({ gram: grams[k], inverse, cross: submatrix(joint, places[1 - k], places[k]) });
    }
    const start = await ridgeStart(job, sides);
    const found: Pair[][] = [];
    for (const penalty of plan.penalties) found.push(await findInTurn(job, sides, start, plan, penalty));
    return found;
  }

  return host.withGram(blocks[0], (left) => host.withGram(blocks[1], (right) => search([left, right])));
}
