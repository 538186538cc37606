// Correlations that outliers cannot move far: gMAD and gQNE (Lu, Han and Liu 2016), and trimmed products (Liu 2016).
// They assume elliptical pairs, and not a copula. They run on the cpu device.
import type { Scales, ScatterPlan } from '../../kernels/robust.js';
import { sumOf } from '../../kernels/small-vectors.js';
import { warnWhere } from '../data/doubts.js';
import type { Variables } from '../data/variables.js';
import { type Job, STREAMS } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import type { CorrelationEstimator } from './estimators.js';
import { planScatter } from './scatter.js';

/** With this weight on each column's bias, the charge for an edge stays above what the bias alone would gain. */
const BIAS_WEIGHT = 0.5;
const NOTABLE_BIAS = 0.05;
/** Rounded measurements stay below it. */
const NOTABLE_COARSENESS = 0.15;
/** A quantile of two coarse columns jumps between the steps of their lattice, however many rows there are. */
const JUMP = { perCoarseness: 1.5, most: 0.45 };

export interface RobustFacts extends Scales {
  readonly quantile: number | null;
  readonly trim: number | null;
}

/** What makes each column unlike the model. */
interface Faults {
  readonly scales: Float64Array;
  readonly biases: Float64Array;
  readonly coarseness: readonly number[];
}

/** The share of the commonest value, for each column that is not continuous. */
function coarsenessOf({ columns, ranks }: Variables): number[] {
  return ranks.tallies.map((tally, j) => {
    const commonest = tally.reduce((most, count) => Math.max(most, count), 0);
    return columns[j].type === 'continuous' || commonest < 2 ? 0 : commonest / sumOf(tally);
  });
}

function warnOfFaults(job: Job, { columns }: Variables, method: string, { scales, biases, coarseness }: Faults): void {
  const remedy = method === 'trimmed' ? 'Lower `trim`' : 'Raise `quantile`';
  warnWhere(
    job,
    columns,
    'zero-scale',
    (j) => scales[j] === 0,
    (names) =>
      `So many values are tied or infinite in ${names} that the ${method} scale is 0, and so are the correlations there. ${remedy}, or set \`correlation\` to latent.`,
  );
  const isCoarse = (j: number): boolean => coarseness[j] > NOTABLE_COARSENESS;
  warnWhere(
    job,
    columns,
    'tied-columns',
    (j) => scales[j] > 0 && isCoarse(j),
    (names) =>
      `The ${method} correlation is for continuous columns, and the ties in ${names} can put it far off. Set \`correlation\` to latent for such columns.`,
  );
  const largest = biases.reduce((most, bias, j) => (isCoarse(j) ? most : Math.max(most, Math.abs(bias))), 0);
  warnWhere(
    job,
    columns,
    'skewed-columns',
    (j) => !isCoarse(j) && Math.abs(biases[j]) > NOTABLE_BIAS,
    (names) =>
      `The skew of ${names} biases the ${method} correlation, by up to ${largest.toFixed(2)} for independent columns. Transform them, or set \`correlation\` to latent.`,
  );
}

export function robustly(method: ScatterPlan['method']): CorrelationEstimator {
  return async (job, variables, options) => {
    const { engine, seed } = job;
    const { columns, cells } = variables;
    job.begin('correlating');
    const values = await cells.toHost();
    const plan = await planScatter(job, values, method, options);
    const { correlation, shared, centres, scales } = await engine.host.robust.scatter(values, plan);

    job.begin('measuring the noise');
    const { biases, variances } = await engine.host.robust.shuffle(values, plan, {
      seed,
      stream: STREAMS.permutations,
    });
    const coarseness = coarsenessOf(variables);
    warnOfFaults(job, variables, method, { scales, biases, coarseness });
    const biasOf = (j: number): number =>
      Math.abs(biases[j]) + (method === 'trimmed' ? 0 : Math.min(JUMP.most, JUMP.perCoarseness * coarseness[j]));
    return {
      values: await engine.upload(rowsOf(correlation, columns.length)),
      shared: shared && (await engine.upload(rowsOf(shared, columns.length))),
      tau: null,
      noise: variances.map((variance, j) => Math.sqrt(variance) + BIAS_WEIGHT * Math.sqrt(cells.n) * biasOf(j)),
      robust: {
        centres,
        scales,
        ...(method === 'trimmed'
          ? { quantile: null, trim: Number((1 - plan.share).toFixed(12)) }
          : { quantile: plan.share, trim: null }),
      },
    };
  };
}
