// A table with its holes filled, and everything else as it was.
import { parseCell } from '../data/cells.js';
import { ColumnBuilder } from '../data/column-builder.js';
import { type Cell, type Column, Table, cellAt, givenAt, numericColumn } from '../data/table.js';
import type { Job, Reported } from '../job.js';
import { counted, listed, quote } from '../wording.js';
import { type ModelColumn, isBoolean } from '../margins/columns.js';
import type { Cells } from '../margins/entries.js';

/** The cells of one column that are still missing. */
export interface Unfilled {
  readonly column: string;
  /** Counted from 0. */
  readonly rows: readonly number[];
}

export type Filled = Table & { readonly unfilled: readonly Unfilled[] };
export type FilledTable = Filled & Reported;

/** It may take over `guesses`. */
function mergeValues(model: ModelColumn, given: Column | null, guesses: Float64Array): Column {
  if (model.levels === null && !given?.labels) {
    given?.values.forEach((value, row) => Number.isNaN(value) || (guesses[row] = value));
    return numericColumn(model.name, guesses);
  }
  const builder = new ColumnBuilder(guesses.length, (row) => `row ${row + 1}`);
  guesses.forEach((guess, row) => {
    const cell = (given && cellAt(given, row)) ?? model.levels?.[guess] ?? guess;
    builder.add(typeof cell === 'string' ? parseCell(cell) : cell);
  });
  return builder.finish(model.name);
}

/** Observed cells keep their form, and a filled one takes that of the same value in its column. */
export function mergeColumn(model: ModelColumn, given: Column | null, guesses: Float64Array): Column {
  const merged = mergeValues(model, given, guesses);
  if (!given?.given && !isBoolean(model)) return merged;
  const observed = Array.from(merged.values, (_, row) => given && givenAt(given, row));
  const forms = new Map(observed.flatMap((cell, row) => (cell === null ? [] : [[merged.values[row], cell] as const])));
  const isBare = isBoolean(model) && !observed.some((cell) => typeof cell === 'string');
  const formOf = (row: number): Cell | undefined =>
    isBare ? cellAt(merged, row) === 'true' : forms.get(merged.values[row]);
  return { ...merged, given: observed.map((cell, row) => cell ?? formOf(row)) };
}

/** `guesses` has a value for every hole of the model's columns. Those that the table lacks come last. */
export function fillTable(table: Table, columns: readonly ModelColumn[], guesses: Cells): Filled {
  const merged = new Map(table.columns.map((column) => [column.name, column]));
  columns.forEach((column, j) =>
    merged.set(column.name, mergeColumn(column, merged.get(column.name) ?? null, guesses[j])),
  );
  const unfilled = [...merged.values()]
    .filter(({ values }) => values.includes(NaN))
    .map(({ name, values }) => ({
      column: name,
      rows: Array.from(values.keys()).filter((row) => Number.isNaN(values[row])),
    }));
  return Object.assign(new Table([...merged.values()]), { unfilled });
}

export function warnOfUnfilled(job: Job, { unfilled }: Filled): void {
  if (unfilled.length === 0) return;
  const parts = unfilled.map(({ column, rows }) => `${counted(rows.length, 'cell')} of ${quote(column)}`);
  const names = unfilled.map(({ column }) => column);
  job.warn('left-missing', `Still missing, in columns that the model does not use: ${listed(parts)}.`, names);
}

function countValues({ columns }: Table): number {
  let count = 0;
  for (const { values } of columns)
    for (let row = 0; row < values.length; row++) count += Number(!Number.isNaN(values[row]));
  return count;
}

export function countFilled(source: Table, filled: Table): number {
  return countValues(filled) - countValues(source);
}
