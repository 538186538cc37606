// Reads a table as a model knows its columns, by name.
import { DataError } from '../../kernels/errors.js';
import { labelKey, parseCell } from '../data/cells.js';
import { warnOfNotes } from '../data/notes.js';
import type { Column, Table } from '../data/table.js';
import { isList, toTable } from '../data/to-table.js';
import type { Job } from '../job.js';
import { isPlainObject } from '../options.js';
import { listed, quote } from '../wording.js';
import type { ModelColumn } from './columns.js';
import type { Cells } from './entries.js';

/** One record counts as a table of one row. */
export function toRows(data: unknown, signal: AbortSignal | undefined): Promise<Table> {
  const isRecord =
    isPlainObject(data) && Object.getPrototypeOf(data) === Object.prototype && !Object.values(data).some(isList);
  return toTable(isRecord ? [data] : data, signal);
}

function readNumbers(name: string, { values, labels, typo }: Column): Float64Array {
  if (labels === null) return values;
  const text = labels.find((label) => typeof parseCell(label) === 'string');
  const place = typo?.place ?? `row ${values.indexOf(labels.indexOf(text!)) + 1}`;
  const problem = `Column ${quote(name)} holds numbers in the model, but ${place} has ${quote(typo?.text ?? text!)}.`;
  throw new DataError('typo', `${problem} Correct that cell or leave it empty.`);
}

/** A level that the model does not know becomes a hole, and joins `unseen`. */
function readLevels(
  { levels, values: known }: ModelColumn,
  { values, labels }: Column,
  unseen: Set<string>,
): Float64Array {
  const positions = new Map(
    levels?.map((level, position) => [level, position]) ?? known.map((value) => [String(value), value]),
  );
  const byKey = new Map(levels?.map((level, position) => [labelKey(level), position]));
  return values.map((value) => {
    if (Number.isNaN(value)) return NaN;
    const label = labels?.[value] ?? String(value);
    if (!positions.has(label)) positions.set(label, byKey.get(labelKey(label)) ?? NaN);
    if (Number.isNaN(positions.get(label))) unseen.add(label);
    return positions.get(label)!;
  });
}

function leavesRange({ values }: ModelColumn, cells: Float64Array): boolean {
  const [least, greatest] = [values[0], values[values.length - 1]];
  for (let row = 0; row < cells.length; row++)
    if ((cells[row] < least || cells[row] > greatest) && Number.isFinite(cells[row])) return true;
  return false;
}

export function warnOfRange(job: Job, columns: readonly ModelColumn[], cells: Cells): void {
  const names = columns.filter((column, j) => leavesRange(column, cells[j])).map(({ name }) => name);
  if (names.length === 0) return;
  const problem = `Some values of ${listed(names.map(quote))} lie outside the range that the model knows.`;
  job.warn('out-of-range', `${problem} They are kept, and count as its nearest end.`, names);
}

export function warnOfShortRange(job: Job, names: readonly string[]): void {
  if (names.length === 0) return;
  const problem = `The intervals of ${listed(names.map(quote))} cover less than they should`;
  job.warn('short-range', `${problem}: they stay within the few values that were seen. Lower \`coverage\`.`, names);
}

/** A column that the table lacks is read as holes. */
export function readColumns(job: Job, columns: readonly ModelColumn[], table: Table): Cells {
  const present = new Set(table.names);
  const strangers = new Map<string, string>();
  const cells = columns.map((column) => {
    if (!present.has(column.name)) return new Float64Array(table.n).fill(NaN);
    if (column.levels === null && column.classes === null) return readNumbers(column.name, table.find(column.name));
    const unseen = new Set<string>();
    const values = readLevels(column, table.find(column.name), unseen);
    if (unseen.size > 0) strangers.set(column.name, `${quote(column.name)} (${listed([...unseen].map(quote))})`);
    return values;
  });
  warnOfNotes(
    job,
    columns.filter(({ name }) => present.has(name)).map(({ name }) => table.find(name)),
  );
  if (strangers.size > 0) {
    const problem = `The model has not seen some levels of ${listed([...strangers.values()])}.`;
    job.warn('unseen-level', `${problem} They do not inform their rows.`, [...strangers.keys()]);
  }
  return cells;
}

/** For an imputer, which adds the columns that the table lacks. */
export function matchColumns(job: Job, columns: readonly ModelColumn[], table: Table): Cells {
  const present = new Set(table.names);
  const absent = columns.map(({ name }) => name).filter((name) => !present.has(name));
  if (absent.length === columns.length) {
    const problem = `The table has none of the model's columns, which are ${listed(absent.map(quote))}.`;
    throw new DataError('unknown-column', `${problem} Give the columns those names.`);
  }
  if (absent.length > 0)
    job.warn('absent-column', `The table lacks ${listed(absent.map(quote))}: added and filled.`, absent);
  return readColumns(job, columns, table);
}
