// An imputer as JSON, and back.
import * as v from 'valibot';
import { MOST_COORDINATES } from '../../kernels/latent.js';
import { COLUMN_TYPES } from '../data/column-types.js';
import type { Job, Reported } from '../job.js';
import { COUNT, FINITE, POSITIVE, REPORT, envelope, insist, numbers, parseStored } from '../models/format.js';
import { quote } from '../wording.js';
import { widthOf } from './coding.js';
import type { ModelColumn } from './columns.js';
import { type Copula, type FullCopula, isFull } from './copula.js';
import type { ImputationModel } from './fit.js';
import type { Local } from './local.js';
import { METHODS } from './options.js';
import { MOST_RANK } from './search.js';

/** Latent values are of the order of 1, so anything near this is damage, and could overflow. */
const LARGEST_LATENT = 1e4;
const LATENT = numbers((value) => Math.abs(value) < LARGEST_LATENT, 'numbers on the latent scale');
const WHOLE = numbers((value) => Number.isSafeInteger(value) && value >= 0, 'whole numbers');

export const COLUMNS = v.pipe(
  v.array(
    v.object({
      name: v.string(),
      type: v.picklist(COLUMN_TYPES),
      truncation: v.nullable(v.picklist(['lower', 'upper', 'both'])),
      levels: v.nullable(v.array(v.string())),
      distinct: COUNT,
      missing: COUNT,
      values: numbers(),
      counts: numbers((value) => Number.isInteger(value) && value > 0 && value < 2 ** 31, 'counts above 0'),
      classes: v.nullable(WHOLE),
    }),
  ),
  v.nonEmpty(),
);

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

export function isLevel({ levels }: ModelColumn, value: number): boolean {
  return levels === null || levels[value] !== undefined;
}

export function checkColumns(columns: readonly ModelColumn[]): void {
  insist(new Set(columns.map(({ name }) => name)).size === columns.length, 'two columns have one name');
  for (const column of columns) {
    const { name, type, truncation, values, counts, classes } = column;
    const insistOn = (isTrue: boolean, part: string): void =>
      insist(isTrue, `the ${part} of column ${quote(name)} do not fit`);
    insistOn(values.length > 0 && values.every((value, k) => k === 0 || value > values[k - 1]), 'values');
    insistOn(counts.length === values.length, 'counts');
    insistOn(
      values.every((value) => isLevel(column, value)),
      'levels',
    );
    insistOn(
      (type === 'truncated') === (truncation !== null) && (type === 'nominal') === (classes !== null),
      'type and fields',
    );
    insistOn(
      classes === null || (classes.length === values.length && new Set(classes).size === widthOf(column)),
      'classes',
    );
  }
}

export async function restoreFull(job: Job, stored: v.InferOutput<typeof FULL>, size: number): Promise<FullCopula> {
  const [mean, covariance] = [Float64Array.from(stored.mean), Float64Array.from(stored.covariance)];
  const hasSize = size > 0 && size <= MOST_COORDINATES && mean.length === size && covariance.length === size * size;
  insist(hasSize, 'its covariance does not have the size of its columns');
  const isSymmetric = covariance.every((entry, at) => entry === covariance[(at % size) * size + Math.floor(at / size)]);
  insist(
    isSymmetric && (await job.engine.host.invert(covariance)) !== null,
    'its covariance is not symmetric and positive definite',
  );
  return { mean, covariance };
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
