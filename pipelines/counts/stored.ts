// A Poisson copula as JSON, and back.
import * as v from 'valibot';
import type { Job, Reported } from '../job.js';
import { checkCovariance } from '../margins/stored.js';
import { COUNT, FINITE, REPORT, envelope, insist, numbers, parseStored } from '../models/format.js';
import { VALIDATION } from '../selection/validation.js';
import { LARGEST_COUNT, MOST_COUNT_COLUMNS } from './columns.js';

const COLUMN = v.object({
  name: v.string(),
  mean: v.pipe(FINITE, v.minValue(1e-12), v.maxValue(2 * LARGEST_COUNT)),
  standardError: v.nullable(FINITE),
});

const FACTS = {
  n: COUNT,
  columns: v.pipe(v.array(COLUMN), v.minLength(2), v.maxLength(MOST_COUNT_COLUMNS)),
  correlation: numbers((value) => Math.abs(value) <= 1, 'correlations'),
  standardErrors: v.nullable(numbers()),
  logLikelihood: FINITE,
  iterations: COUNT,
  converged: v.boolean(),
  validation: v.object(VALIDATION),
};

export type CountModel = v.InferOutput<v.ObjectSchema<typeof FACTS, undefined>>;

export function storeCounts(model: CountModel, report: Reported): object {
  return { ...envelope('count-copula', report), ...structuredClone(model) };
}

export async function restoreCounts(job: Job, stored: unknown): Promise<[CountModel, Reported]> {
  const { warnings, run, ...model } = structuredClone(parseStored(v.object({ ...REPORT, ...FACTS }), stored));
  const { columns, correlation, standardErrors } = model;
  await checkCovariance(job, correlation, columns.length);
  insist(new Set(columns.map(({ name }) => name)).size === columns.length, 'two columns have one name');
  insist(
    columns.every((_, j) => correlation[j * (columns.length + 1)] === 1),
    'its correlations do not have a unit diagonal',
  );
  insist(
    standardErrors === null || standardErrors.length === correlation.length,
    'its standard errors do not have the size of its columns',
  );
  return [model, { warnings, run }];
}
