// Centres, scales and correlations of columns as they are, for methods that work on a covariance and not on a copula.
import * as v from 'valibot';
import type { Scales, ScatterPlan } from '../../kernels/robust.js';
import { refuseInfinities } from '../data/doubts.js';
import { meanAndDeviation } from '../data/moments.js';
import { hasInfinity } from '../data/source.js';
import { type Job, take } from '../job.js';
import { numberWhere, satisfying } from '../options.js';
import { chooseQuantile } from './quantile.js';
import { chooseTrim } from './trim.js';

export const SCATTERS = ['pearson', 'spearman', 'gmad', 'gqne', 'trimmed'] as const;
export type ScatterName = (typeof SCATTERS)[number];

export interface ScatterOptions {
  /** For 'gmad' and 'gqne': the quantile that measures a scale, from 0.1 to 0.9. Default 'auto', chosen from the data. */
  readonly quantile?: number | 'auto';
  /** For 'trimmed': the share of each pair's products to drop. Default: twice that of wild cells. */
  readonly trim?: number;
}

export interface ScatterSettings extends ScatterOptions {
  readonly correlation: ScatterName;
}

export interface ScatterEstimate extends Scales {
  /** Pointwise, so it need not be positive definite. */
  readonly correlation: Float64Array;
}

/** For the scales that go with Spearman's correlations. */
const SCALE_TRIM = 0.1;

export const SCATTER_SCHEMAS = {
  quantile: v.optional(
    satisfying<number | 'auto'>(
      (value) => value === 'auto' || (typeof value === 'number' && value >= 0.1 && value <= 0.9),
      'auto or a number from 0.1 to 0.9',
    ),
  ),
  trim: v.optional(numberWhere((value) => value >= 0.001 && value <= 0.5, 'a number from 0.001 to 0.5')),
};

export function refuseInfinite(names: readonly string[]): void {
  refuseInfinities("Pearson's correlation", names, 'choose another `correlation`');
}

export async function planScatter(
  job: Job,
  columns: readonly Float64Array[],
  method: ScatterPlan['method'],
  { quantile = 'auto', trim }: ScatterOptions,
): Promise<ScatterPlan> {
  if (method === 'trimmed') return { method, share: 1 - (trim ?? (await chooseTrim(job, columns))) };
  return { method, share: quantile === 'auto' ? await chooseQuantile(job, columns, method) : quantile };
}

async function byPearson(job: Job, columns: readonly Float64Array[]): Promise<ScatterEstimate> {
  const data = await job.engine.upload(columns);
  const { values, shared } = await job.engine.pearson(data);
  job.engine.release(data, shared);
  const moments = columns.map(meanAndDeviation);
  return {
    centres: Float64Array.from(moments, ({ mean }) => mean),
    scales: Float64Array.from(moments, ({ deviation }) => deviation),
    correlation: await take(job, values),
  };
}

/** The rank moments of Liu (2016): Spearman's correlations with trimmed scales. */
async function bySpearman(job: Job, columns: readonly Float64Array[], trim = SCALE_TRIM): Promise<ScatterEstimate> {
  const { engine } = job;
  const { centres, scales } = await engine.host.robust.scales(columns, { method: 'trimmed', share: 1 - trim });
  const data = await engine.upload(columns.map((column, j) => (scales[j] > 0 ? column : column.map(() => 0))));
  const ranks = await engine.rank(data);
  const { values, shared } = await engine.correlateScores(ranks, 'ranks');
  engine.release(data, ranks, shared);
  return { centres, scales, correlation: await take(job, values) };
}

/**
 * The scales are consistent for the standard deviations of normal columns. A column without spread gets the scale 0 and
 * no correlation. `trim` also sets the scales of 'spearman'. Only an infinite value under 'pearson' is refused.
 */
export async function estimateScatter(
  job: Job,
  names: readonly string[],
  columns: readonly Float64Array[],
  settings: ScatterSettings,
): Promise<ScatterEstimate> {
  const method = settings.correlation;
  if (method === 'spearman') return bySpearman(job, columns, settings.trim);
  if (method === 'pearson') {
    refuseInfinite(names.filter((_, j) => hasInfinity(columns[j])));
    return byPearson(job, columns);
  }
  const plan = await planScatter(job, columns, method, settings);
  const { centres, scales, correlation } = await job.engine.host.robust.scatter(columns, plan);
  return { centres, scales, correlation };
}
