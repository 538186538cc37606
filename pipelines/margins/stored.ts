// The checks of a saved model's columns and latent matrices.
import * as v from 'valibot';
import { MOST_COORDINATES } from '../../kernels/latent.js';
import { COLUMN_TYPES } from '../data/column-types.js';
import type { Job } from '../job.js';
import { COUNT, insist, numbers } from '../models/format.js';
import { quote } from '../wording.js';
import { widthOf } from './coding.js';
import type { ModelColumn } from './columns.js';

/** Latent values are of the order of 1, so anything near this is damage, and could overflow. */
export const LARGEST_LATENT = 1e4;
export const LATENT = numbers((value) => Math.abs(value) < LARGEST_LATENT, 'numbers on the latent scale');
const WHOLE = numbers((value) => Number.isSafeInteger(value) && value >= 0, 'whole numbers');

export const SUMMARY = {
  name: v.string(),
  type: v.picklist(COLUMN_TYPES),
  truncation: v.nullable(v.picklist(['lower', 'upper', 'both'])),
  levels: v.nullable(v.array(v.string())),
  distinct: COUNT,
  missing: COUNT,
};

export const COLUMN = {
  ...SUMMARY,
  values: numbers(),
  counts: numbers((value) => Number.isInteger(value) && value > 0 && value < 2 ** 31, 'counts above 0'),
  classes: v.nullable(WHOLE),
};

export const COLUMNS = v.pipe(v.array(v.object(COLUMN)), v.nonEmpty());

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

export async function checkCovariance(job: Job, stored: readonly number[], size: number): Promise<Float64Array> {
  const covariance = Float64Array.from(stored);
  const hasSize = size > 0 && size <= MOST_COORDINATES && covariance.length === size * size;
  insist(hasSize, 'its covariance does not have the size of its columns');
  const isSymmetric = covariance.every((entry, at) => entry === covariance[(at % size) * size + Math.floor(at / size)]);
  insist(
    isSymmetric && (await job.engine.host.invert(covariance)) !== null,
    'its covariance is not symmetric and positive definite',
  );
  return covariance;
}
