// The column to predict, and the rows that have it.
import { DataError, OptionError } from '../../kernels/errors.js';
import { pickValues } from '../../kernels/small-vectors.js';
import { COLUMN_SCHEMAS, type ColumnOptions, type ColumnSettings } from '../data/column-options.js';
import { hasInfinity } from '../data/source.js';
import type { Table } from '../data/table.js';
import { type Job, RUN_SCHEMAS, runJob, silenced } from '../job.js';
import { parseOptions } from '../options.js';
import { type ModelColumn, cellOf, modelColumns } from '../margins/columns.js';
import { tallyValues } from '../margins/quantiles.js';
import { TIED_REMEDY } from '../scores/scatter.js';
import { type Sample, readSample } from '../scores/terms.js';
import { counted, listed, quote } from '../wording.js';

export interface Target {
  readonly column: ModelColumn;
  readonly values: Float64Array;
}

export interface Problem {
  readonly sample: Sample;
  readonly target: Target;
}

export type TargetSettings = ColumnSettings & { readonly target: string };

const MOST_CLASSES = 100;
const FEW_CLASSES = 10;
/** Two folds are left out at once, and the target should still vary. */
const LEAST_VARYING_ROWS = 3;

function checkVaries(name: string, values: Float64Array): void {
  if (hasInfinity(values))
    throw new DataError('infinite-value', `The target ${quote(name)} has infinite values. Leave those cells empty.`);
  const { counts } = tallyValues(values);
  const varying = counts.reduce((sum, count) => sum + count, 0) - counts.reduce((a, b) => Math.max(a, b), 0);
  if (varying >= LEAST_VARYING_ROWS) return;
  const problem =
    counts.length < 2
      ? `has ${counts.length === 0 ? 'no values' : 'only one value'}`
      : `differs from its commonest value in only ${counted(varying, 'row')}`;
  const remedy = `Give at least ${LEAST_VARYING_ROWS} rows with other values, or another \`target\`.`;
  throw new DataError('constant-target', `The target ${quote(name)} ${problem}. ${remedy}`);
}

/** On all rows. A type for all columns is meant for the predictors. */
export async function readTarget(job: Job, table: Table, { target, types, levels }: TargetSettings): Promise<Target> {
  const { values, labels, typo } = table.find(target);
  checkVaries(target, values);
  const byName = typeof types === 'string' ? {} : types;
  const isUnordered = labels !== null && labels.length > 2 && typo === null && !Object.hasOwn(levels, target);
  const ownTypes = isUnordered ? { [target]: 'nominal' as const, ...byName } : byName;
  const found = await modelColumns(silenced(job), table, { columns: [target], drop: [], types: ownTypes, levels });
  return { column: found.columns[0], values: found.cells[0] };
}

/** Whether the target calls for a classifier: it has labels, or a few numbers that are each seen several times. */
export async function holdsClasses(
  table: Table,
  { target, types, levels }: ColumnOptions & { readonly target: string },
): Promise<boolean> {
  const settings = { ...parseOptions({ ...COLUMN_SCHEMAS, ...RUN_SCHEMAS }, { types, levels }), target };
  const { column } = await runJob(settings, (job) => readTarget(job, table, settings));
  const isFew = column.type === 'ordinal' && column.distinct <= FEW_CLASSES;
  return column.levels !== null || column.type === 'binary' || column.type === 'nominal' || isFew;
}

export async function readProblem(
  job: Job,
  table: Table,
  settings: TargetSettings,
  { column, values }: Target,
): Promise<Problem> {
  const { name, missing } = column;
  const drop = [...(settings.drop ?? []), name];
  if ((settings.columns ?? table.names).every((other) => drop.includes(other)))
    throw new OptionError('too-few-columns', `No column is left to predict ${quote(name)} from. Choose some.`);
  if (missing === 0) return { sample: await readSample(job, table, { ...settings, drop }), target: { column, values } };
  job.warn('missing-target', `Left out ${counted(missing, 'row')} in which ${quote(name)} is missing.`, [name]);
  const rows = Int32Array.from(values.keys()).filter((row) => !Number.isNaN(values[row]));
  const sample = await readSample(job, table, { ...settings, drop }, rows);
  return { sample, target: { column, values: pickValues(values, rows) } };
}

/** A robust loss takes all but the commonest value for wild, once half of the rows have that one. */
export function checkSpread({ name, values, counts }: ModelColumn, correlation: string): void {
  const [total, most] = [counts.reduce((sum, count) => sum + count), Math.max(...counts)];
  if (2 * most < total) return;
  const problem = `The target ${quote(name)} is ${values[counts.indexOf(most)]} in ${most} of ${total} rows`;
  throw new DataError(
    'zero-scale',
    `${problem}, which leaves it no robust scale for the ${correlation} correlation. ${TIED_REMEDY}`,
  );
}

export function checkClasses(job: Job, column: ModelColumn, folds: number): void {
  const { name, distinct, values, counts } = column;
  const observed = counts.reduce((sum, count) => sum + count);
  if (distinct > MOST_CLASSES || 2 * distinct > observed) {
    const problem = `The target ${quote(name)} has ${distinct} values in ${observed} rows.`;
    const limit = `A classifier takes up to ${MOST_CLASSES} classes, with 2 rows each on average.`;
    throw new DataError('too-many-classes', `${problem} ${limit} Merge some, or fit a regression to numbers.`);
  }
  const rare = values.filter((_, k) => counts[k] < folds).map((value) => quote(String(cellOf(column, value))));
  if (rare.length === 0) return;
  const problem = `In ${quote(name)}, there are fewer rows of ${listed(rare)} than the ${folds} folds.`;
  job.warn('rare-class', `${problem} The model and its error say little about such a class.`, [name]);
}
