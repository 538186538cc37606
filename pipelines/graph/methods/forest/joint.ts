// A forest for each group, with a beta-binomial prior on the number of forests that hold an edge.
import { type Branch, spanningForest } from '../../../../kernels/spanning-tree.js';
import type { Job } from '../../../job.js';
import { type Form, type Trees, countHolders, isSameForest, keysOfBranches, openWeights, thresholded } from './form.js';
import { pooled } from './sample.js';

/** The powers of the prior. At 1, the forests are the mode of the posterior. */
const PRIORS = [0, 0.25, 0.5, 1, 2, 4, 8, 16, 64];
/** The objective never falls, so only ties could keep the rounds going. */
const MOST_ROUNDS = 100;

export interface JointProblem {
  /** Each group's gain in log-likelihood from each edge. */
  readonly weights: readonly Float64Array[];
  readonly size: number;
  readonly prior: number;
}

function sumUpTo(last: number, term: (count: number) => number): number {
  return Array.from({ length: last }, (_, place) => term(place + 1)).reduce((sum, value) => sum + value, 0);
}

/** The slope of ln B(1 + holders, 1 + groups - holders), a difference of digamma functions. */
export function bonusFor(holders: number, groups: number): number {
  return sumUpTo(holders, (count) => 1 / count) - sumUpTo(groups - holders, (count) => 1 / count);
}

/** Up to a constant. */
function objectiveOf({ weights, size, prior }: JointProblem, trees: Trees): number {
  const groups = trees.length;
  const gains = trees.flatMap((tree, group) => keysOfBranches(tree, size).map((key) => weights[group][key]));
  const priors = [...countHolders(trees, size).values()].map(
    (holders) => prior * sumUpTo(holders, (count) => Math.log(count / (groups + 1 - count))),
  );
  return [...gains, ...priors].reduce((sum, term) => sum + term, 0);
}

async function improve(job: Job, { weights, size, prior }: JointProblem, start: Trees): Promise<Trees> {
  const groups = weights.length;
  const bonuses = Array.from({ length: groups + 1 }, (_, held) => bonusFor(held, groups) - bonusFor(0, groups));
  let trees = start;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const holders = countHolders(trees, size);
    const next: Branch[][] = [];
    for (const own of weights) {
      const adjusted = own.slice();
      for (const [key, held] of holders)
        adjusted[(key % size) * size + Math.floor(key / size)] = adjusted[key] += prior * bonuses[held];
      next.push(spanningForest(adjusted, size));
      await job.breathe();
    }
    if (next.every((tree, group) => isSameForest(tree, trees[group], size))) return next;
    trees = next;
  }
  return trees;
}

/** An edge counts towards its own bonus, so the search sticks near its start. The better end of several is kept. */
async function shareEdges(job: Job, problem: JointProblem, starts: readonly Trees[]): Promise<Trees> {
  const ends: Trees[] = [];
  for (const start of starts) ends.push(await improve(job, problem, start));
  return ends.reduce((best, trees) => (objectiveOf(problem, trees) > objectiveOf(problem, best) ? trees : best));
}

export const joint: Form = {
  citation: 'joint forests (Liu 2016)',
  tunings: () => PRIORS,
  isCostly: false,
  async open(context, samples) {
    const size = context.columns.length;
    const weights = samples.map(({ evidence, n }) =>
      openWeights(
        context,
        evidence.map((value) => n * value),
      ),
    );
    const separate = weights.map((own) => spanningForest(own, size));
    const common = spanningForest(openWeights(context, pooled(samples, 'evidence')), size);
    const starts = [separate, samples.map(() => common)];
    return {
      grow: async (prior) =>
        thresholded(samples, prior === 0 ? separate : await shareEdges(context.job, { weights, size, prior }, starts)),
    };
  },
};
