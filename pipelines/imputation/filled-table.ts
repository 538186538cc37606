// A table with its holes filled, and everything else as it was.
import { ColumnBuilder, parseCell } from '../data/column-builder.js';
import { type Cell, type Column, Table, cellAt, numericColumn } from '../data/table.js';
import type { Job, Reported } from '../job.js';
import { counted, listed, quote } from '../wording.js';
import type { ModelColumn } from '../margins/columns.js';
import type { Cells } from '../margins/entries.js';

/** The cells of one column that are still missing. */
export interface Unfilled {
  readonly column: string;
  /** Counted from 0. */
  readonly rows: readonly number[];
}

export type Filled = Table & { readonly unfilled: readonly Unfilled[] };
export type FilledTable = Filled & Reported;

export function cellOf({ levels }: ModelColumn, value: number): NonNullable<Cell> {
  return levels === null ? value : levels[value];
}

/** It may take over `guesses`. */
export function mergeColumn(model: ModelColumn, given: Column | null, guesses: Float64Array): Column {
  if (model.levels === null && !given?.labels) {
    given?.values.forEach((value, row) => Number.isNaN(value) || (guesses[row] = value));
    return numericColumn(model.name, guesses);
  }
  const builder = new ColumnBuilder(guesses.length, (row) => `row ${row + 1}`);
  guesses.forEach((guess, row) => {
    const cell = (given && cellAt(given, row)) ?? cellOf(model, guess);
    builder.add(typeof cell === 'string' ? parseCell(cell) : cell);
  });
  return builder.finish(model.name);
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
