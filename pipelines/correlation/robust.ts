// Correlations that outliers cannot move far: gMAD and gQNE (Lu, Han and Liu 2016), and trimmed products (Liu 2016).
// They assume elliptical pairs, and not a copula. They run on the cpu device.
import type { Tally } from '../../kernels/contract.js';
import type { NullEstimates, Scales, ScatterPlan } from '../../kernels/robust.js';
import { total } from '../data/column-types.js';
import type { Variables } from '../data/variables.js';
import { type Job, STREAMS } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { listed, quote } from '../wording.js';
import type { CorrelationEstimator } from './estimators.js';
import { planScatter } from './scatter.js';

/** With this weight on each column's bias, the charge for an edge stays above what the bias alone would gain. */
const BIAS_WEIGHT = 0.5;
const NOTABLE_BIAS = 0.05;
/** The share of the commonest value. Rounded measurements stay below it. */
const NOTABLE_TIE = 0.15;

export interface RobustFacts extends Scales {
  readonly quantile: number | null;
}

function largestShare(tally: Tally): number {
  return tally.reduce((most, count) => Math.max(most, count), 0) / total(tally);
}

function warnOfUnsuitable(
  job: Job,
  { columns, ranks }: Variables,
  { method }: ScatterPlan,
  { scales }: Scales,
  { biases }: NullEstimates,
): void {
  const warnWhere = (code: string, test: (j: number) => boolean, explain: (names: string) => string): void => {
    const names = columns.filter((_, j) => test(j)).map(({ name }) => name);
    if (names.length > 0) job.warn(code, explain(listed(names.map(quote))), names);
  };
  const isCoarse = columns.map(({ type }, j) => type !== 'continuous' && largestShare(ranks.tallies[j]) > NOTABLE_TIE);
  const remedy = method === 'trimmed' ? 'Lower `trim`' : 'Raise `quantile`';
  warnWhere(
    'zero-scale',
    (j) => scales[j] === 0,
    (names) =>
      `So many values are tied or infinite in ${names} that there is no ${method} scale, and the correlations there are set to 0. ${remedy}, or set \`correlation\` to latent.`,
  );
  warnWhere(
    'tied-columns',
    (j) => scales[j] > 0 && isCoarse[j],
    (names) =>
      `The ${method} correlation is for continuous columns, and the ties in ${names} distort it. Set \`correlation\` to latent for such columns.`,
  );
  const largest = biases.reduce((most, bias, j) => (isCoarse[j] ? most : Math.max(most, Math.abs(bias))), 0);
  warnWhere(
    'skewed-columns',
    (j) => !isCoarse[j] && Math.abs(biases[j]) > NOTABLE_BIAS,
    (names) =>
      `The skew of ${names} biases the ${method} correlation, by about ${largest.toFixed(2)} at worst for independent columns. Transform them, or set \`correlation\` to latent.`,
  );
}

export function robustly(method: ScatterPlan['method']): CorrelationEstimator {
  return async (job, variables, options) => {
    const { columns, cells } = variables;
    const { engine, seed } = job;
    job.begin('correlating');
    const values = await cells.toHost();
    const plan = await planScatter(job, values, method, options);
    const { correlation, shared, centres, scales } = await engine.host.robust.scatter(values, plan);

    job.begin('measuring the noise');
    const shuffled = await engine.host.robust.shuffle(values, plan, { seed, stream: STREAMS.permutations });
    warnOfUnsuitable(job, variables, plan, { centres, scales }, shuffled);
    const noise = shuffled.variances.map(
      (variance, j) => Math.sqrt(variance) + BIAS_WEIGHT * Math.sqrt(cells.n) * Math.abs(shuffled.biases[j]),
    );
    return {
      values: await engine.upload(rowsOf(correlation, columns.length)),
      shared: shared && (await engine.upload(rowsOf(shared, columns.length))),
      tau: null,
      noise,
      robust: { centres, scales, quantile: method === 'trimmed' ? null : plan.share },
    };
  };
}
