// Fits a Poisson copula to a table, and measures it on held-out rows.
import type { HostSteps } from '../../kernels/host.js';
import { pickValues } from '../../kernels/small-vectors.js';
import type { ColumnSettings } from '../data/column-options.js';
import type { Table } from '../data/table.js';
import type { Job } from '../job.js';
import { type Cells, chunksOf } from '../margins/entries.js';
import { crossValidate } from '../selection/nested.js';
import { summariseErrors } from '../selection/validation.js';
import { counted, listed, quote } from '../wording.js';
import { chooseCounts } from './columns.js';
import { type Estimate, estimate, findStandardErrors, meanOf } from './estimate.js';
import { type Shape, correlationOf, evaluateRows, findPatterns } from './likelihood.js';
import type { CountModel } from './stored.js';

interface CountPlan extends Pick<ColumnSettings, 'columns' | 'drop'> {
  readonly folds: number;
  readonly maxIterations: number;
}

/** What is left of a latent column at a multiple correlation of 0.995. */
const LEAST_OWN_DEVIATION = 0.1;

export async function logProbabilities(host: HostSteps, shape: Shape, table: Cells): Promise<number[]> {
  const { cells, counts, places } = findPatterns(table);
  const known = new Float64Array(counts.length);
  for (const rows of chunksOf(counts.length, cells.length ** 2))
    known.set(
      (
        await evaluateRows(
          host,
          shape,
          cells.map((column) => pickValues(column, rows)),
        )
      ).logarithms,
      rows[0],
    );
  return Array.from(places, (place) => known[place]);
}

function warnOfFit(
  job: Job,
  names: readonly string[],
  { root, converged, iterations }: Estimate,
  hasErrors: boolean,
): void {
  const determined = names.filter((_, j) => root[j * (names.length + 1)] < LEAST_OWN_DEVIATION);
  if (determined.length > 0) {
    const problem = `The estimate is at the boundary, where the other columns determine ${listed(determined.map(quote))}.`;
    job.warn(
      'clamped',
      `${problem} Copies do that, and so do rare counts that never meet. Standard errors do not hold there.`,
      determined,
    );
  }
  if (!converged)
    job.warn(
      'not-converged',
      `The likelihood was still rising after ${counted(iterations, 'iteration')}. Raise \`maxIterations\`.`,
    );
  if (!hasErrors)
    job.warn('no-standard-errors', 'The rows do not determine every parameter, so there are no standard errors.');
}

export async function fitCounts(job: Job, table: Table, plan: CountPlan): Promise<CountModel> {
  const { host } = job.engine;
  const { folds, maxIterations } = plan;
  const { names, cells } = chooseCounts(job, table, plan);
  const on = (rows: Int32Array): Cells => cells.map((column) => pickValues(column, rows));
  const identity = new Float64Array(names.length ** 2).map((_, at) => Number(at % (names.length + 1) === 0));
  const { model, trials } = await crossValidate<Estimate & { plain: Shape }, Estimate & { plain: Shape }>(
    job,
    { n: table.n, folds, codes: cells },
    {
      learn: async (part, rows) => ({
        ...(await estimate(part, on(rows), maxIterations)),
        plain: { means: on(rows).map(meanOf), root: identity },
      }),
      tune: async (_, learnt) => learnt,
    },
  );
  const [errors, baselines]: number[][] = [[], []];
  for (const { learnt, heldOut } of trials) {
    for (const logarithm of await logProbabilities(host, learnt, on(heldOut))) errors.push(-logarithm);
    for (const logarithm of await logProbabilities(host, learnt.plain, on(heldOut))) baselines.push(-logarithm);
  }
  const standardErrors = await findStandardErrors(job, model, cells);
  warnOfFit(job, names, model, standardErrors !== null);
  return {
    n: table.n,
    columns: names.map((name, j) => ({ name, mean: model.means[j], standardError: standardErrors?.means[j] ?? null })),
    correlation: [...(await correlationOf(host, model))],
    standardErrors: standardErrors?.correlations ?? null,
    logLikelihood: model.logLikelihood,
    iterations: model.iterations,
    converged: model.converged,
    validation: summariseErrors('log-loss', folds, errors, baselines),
  };
}
