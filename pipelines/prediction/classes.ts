// The chances of a rule's classes, by either way of treating what a row leaves unknown.
import type { Job } from '../job.js';
import { CHAINS, drawScores, expectScores } from '../scores/evaluate.js';
import type { Rows } from '../scores/terms.js';
import { average } from '../selection/validation.js';
import type { Task } from './fit.js';
import type { ClassLink } from './link.js';
import { ORDERED_LINK } from './ordered-link.js';
import { SOFTMAX_LINK } from './softmax-link.js';
import type { Rule } from './tune.js';

function linkOf({ noise }: Rule): ClassLink {
  return noise === null ? SOFTMAX_LINK : ORDERED_LINK;
}

export function likeliest(chances: readonly number[]): number {
  return chances.indexOf(Math.max(...chances));
}

/** The linear rule, from the mean and the variance of each score. */
export async function expectChances(job: Job, rule: Rule, rows: Rows): Promise<number[][]> {
  const link = linkOf(rule);
  const scores = link.read(rule.scorer, await expectScores(job, rule.scorer, rows));
  return link.chances(job.engine.host, rule.target, scores, rule.noise);
}

/** The Monte Carlo rule: the mean of the chances over draws of the latent values. */
export async function drawChances(job: Job, rule: Rule, rows: Rows, draws: number): Promise<number[][]> {
  // The discriminant's linear rule is exact.
  if (rule.noise === null) return expectChances(job, rule, rows);
  const perChain = Math.ceil(draws / CHAINS);
  const result: number[][] = [];
  for await (const means of drawScores(job, rule.scorer, rows, perChain)) {
    const known = { means, variances: new Float64Array(means.length) };
    const drawn = ORDERED_LINK.chances(job.engine.host, rule.target, known, rule.noise);
    for (let first = 0; first < drawn.length; first += CHAINS * perChain) {
      const own = drawn.slice(first, first + CHAINS * perChain);
      result.push(rule.target.values.map((_, k) => average(own.map((chances) => chances[k]))));
    }
  }
  return result;
}

export const CLASSIFYING: Task = {
  metric: 'error-rate',
  guess: async (job, rule, rows) =>
    (await expectChances(job, rule, rows)).map((chances) => rule.target.values[likeliest(chances)]),
  guessPlainly: (_, { target }) => target.values[likeliest(target.counts)],
  errorOf: (guess, truth) => Number(guess !== truth),
};
