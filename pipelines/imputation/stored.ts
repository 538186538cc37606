// An imputer as JSON, and back.
import * as v from 'valibot';
import type { Job, Reported } from '../job.js';
import { COUNT, FINITE, POSITIVE, REPORT, envelope, insist, numbers, parseStored } from '../models/format.js';

import { widthOf } from '../margins/coding.js';
import { COLUMNS, LARGEST_LATENT, LATENT, checkColumns, checkCovariance } from '../margins/stored.js';
import { type Copula, type FullCopula, isFull } from './copula.js';
import type { ImputationModel } from './fit.js';
import type { Local } from './local.js';
import { METHODS } from './options.js';
import { MOST_RANK } from './search.js';

export const FULL = v.object({ mean: LATENT, covariance: LATENT });

const IMPUTER = v.object({
  ...REPORT,
  n: COUNT,
  method: v.picklist(METHODS),
  shrink: v.nullable(FINITE),
  inflation: POSITIVE,
  iterations: COUNT,
  converged: v.boolean(),
  columns: COLUMNS,
  full: v.nullable(FULL),
  factors: v.nullable(
    v.object({
      rank: v.pipe(COUNT, v.maxValue(MOST_RANK)),
      loadings: LATENT,
      noise: numbers((value) => value > 1 / LARGEST_LATENT && value < LARGEST_LATENT, 'variances above 0'),
    }),
  ),
  local: v.nullable(
    v.object({
      count: v.pipe(COUNT, v.minValue(1), v.maxValue(1024)),
      damping: POSITIVE,
      rows: LATENT,
      seen: v.pipe(v.string(), v.regex(/^[01]+$/, 'Expected 0s and 1s')),
    }),
  ),
});

export function storeFull({ mean, covariance }: FullCopula): v.InferOutput<typeof FULL> {
  return { mean: [...mean], covariance: [...covariance] };
}

export function storeImputer({ copula, local, ...facts }: ImputationModel, report: Reported): object {
  return {
    ...envelope('imputer', report),
    ...structuredClone(facts),
    full: isFull(copula) ? storeFull(copula) : null,
    factors: isFull(copula)
      ? null
      : { rank: copula.width - 1, loadings: [...copula.loadings], noise: [...copula.noise] },
    local: local && { count: local.count, damping: local.damping, rows: [...local.rows], seen: local.seen.join('') },
  };
}

export async function restoreFull(job: Job, stored: v.InferOutput<typeof FULL>, size: number): Promise<FullCopula> {
  insist(stored.mean.length === size, 'its mean does not have the size of its columns');
  return { mean: Float64Array.from(stored.mean), covariance: await checkCovariance(job, stored.covariance, size) };
}

function restoreFactors(
  { rank, loadings, noise }: NonNullable<v.InferOutput<typeof IMPUTER>['factors']>,
  size: number,
): Copula {
  insist(
    size > 0 && noise.length === size && loadings.length === size * (rank + 1),
    'its factors do not have the size of its columns',
  );
  return { width: rank + 1, loadings: Float64Array.from(loadings), noise: Float64Array.from(noise) };
}

function restoreLocal(
  { rows, seen, ...settings }: NonNullable<v.InferOutput<typeof IMPUTER>['local']>,
  size: number,
): Local {
  insist(rows.length === seen.length && rows.length % size === 0, 'its local rows do not have the size of its columns');
  return { ...settings, rows: Float64Array.from(rows), seen: Uint8Array.from(seen, Number) };
}

export async function restoreImputer(job: Job, stored: unknown): Promise<[ImputationModel, Reported]> {
  const { warnings, run, full, factors, local, ...facts } = structuredClone(parseStored(IMPUTER, stored));
  checkColumns(facts.columns);
  const size = facts.columns.reduce((sum, column) => sum + widthOf(column), 0);
  const hasOwnParts = facts.method === 'low-rank' ? factors && !full && !local : full && !factors;
  insist(Boolean(hasOwnParts), `it does not have the parts of the ${facts.method} method`);
  const copula = full ? await restoreFull(job, full, size) : restoreFactors(factors!, size);
  return [
    { ...facts, copula, local: local && restoreLocal(local, size) },
    { warnings, run },
  ];
}
