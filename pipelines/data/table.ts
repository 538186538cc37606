import { type InspectOptions, inspect } from 'node:util';
import { DataError, LimitError, OptionError } from '../../kernels/errors.js';
import { type Forms, JUPYTER, inspected, preview } from '../display/preview.js';
import { quote, sixDigits, suggestion } from '../wording.js';
import type { DecimalMark } from './cells.js';

export const MOST_ROWS = 10_000_000;
export const MOST_COLUMNS = 1_000_000;
export const MOST_CELLS = 250_000_000;

export type Cell = number | string | boolean | null;

/** A guess that was made when a column was read. */
export interface Note {
  readonly code: 'guessed-decimal' | 'guessed-missing' | 'mixed-percent' | 'merged-labels' | 'missing-code';
  readonly detail: string;
}

/** How a column wrote its numbers. */
export interface NumberStyle {
  readonly decimal: DecimalMark;
  readonly prefix: string;
  readonly suffix: string;
}

/** A guess about a whole file. */
export interface Remark {
  readonly code: string;
  readonly message: string;
}

export interface Column {
  readonly name: string;
  /** NaN marks a hole. In a column with labels, a value is a position among them. */
  readonly values: Float64Array;
  /** The distinct cells in sorted order, if any is text. */
  readonly labels: readonly string[] | null;
  /** The first text in a column that is otherwise numbers. */
  readonly typo: { readonly place: string; readonly text: string } | null;
  /** The cells that were given in another form than they were read in, such as '007' or true. */
  readonly given?: readonly (Cell | undefined)[];
  readonly style?: NumberStyle;
  /** The labels from low to high, where the source states that. */
  readonly order?: readonly string[];
  /** What stood above a transposed file's features. */
  readonly corner?: string;
  readonly notes?: readonly Note[];
}

export function checkSize(rows: number, columns: number): void {
  if (rows <= MOST_ROWS && columns <= MOST_COLUMNS && rows * columns <= MOST_CELLS) return;
  const limits = `${MOST_ROWS} rows, ${MOST_COLUMNS} columns and ${MOST_CELLS} cells`;
  throw new LimitError('too-large', `The table is too large: the limits are ${limits}. Use a part of it.`);
}

/** Gives nameless and repeated columns names of their own. Only the first column may stay nameless. */
function distinctNames(given: readonly string[]): string[] {
  const taken = new Set(given);
  const copies = new Map<string, number>();
  return given.map((name, position) => {
    const isNameless = name === '' && position > 0;
    const stem = isNameless ? `V${position + 1}` : name;
    const needsNewName = isNameless || copies.has(stem);
    let copy = copies.get(stem) ?? 1;
    let candidate = stem;
    if (needsNewName) while (taken.has(candidate)) candidate = `${stem}_${++copy}`;
    if (!isNameless) copies.set(stem, copy);
    taken.add(candidate);
    return candidate;
  });
}

/** Named columns of numbers or labels, with holes. */
export class Table {
  /** The number of rows. */
  readonly n: number;
  readonly names: readonly string[];
  /** @internal */
  readonly columns: readonly Column[];
  /** @internal The names that were changed, each with the one it had. */
  readonly renamed: ReadonlyMap<string, string>;
  /** @internal */
  readonly remarks: readonly Remark[];
  private readonly positions: ReadonlyMap<string, number>;

  /** @internal */
  constructor(columns: readonly Column[], remarks: readonly Remark[] = []) {
    if (columns.length === 0 || columns[0].values.length === 0) {
      throw new DataError('empty-table', 'The table is empty: it has no rows of data.');
    }
    this.remarks = remarks;
    this.n = columns[0].values.length;
    this.names = distinctNames(columns.map(({ name }) => name));
    this.columns = columns.map((column, position) => ({ ...column, name: this.names[position] }));
    this.renamed = new Map(columns.flatMap(({ name }, j) => (name === this.names[j] ? [] : [[this.names[j], name]])));
    this.positions = new Map(this.names.map((name, position) => [name, position]));
  }

  /** The cells of a column, with null for holes. */
  column(name: string): Cell[] {
    const column = this.find(String(name));
    return Array.from(column.values, (_, row) => givenAt(column, row));
  }

  toRecords(): Record<string, Cell>[] {
    const record = (row: number): [string, Cell][] => this.columns.map((column) => [column.name, givenAt(column, row)]);
    return Array.from({ length: this.n }, (_, row) => Object.fromEntries(record(row)));
  }

  toJSON(): Record<string, Cell>[] {
    return this.toRecords();
  }

  /** @internal */
  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspected(previewTable(this)['text/plain'], depth, options);
  }

  /** @internal */
  [JUPYTER](): Forms {
    return previewTable(this);
  }

  /** @internal */
  find(name: string): Column {
    const position = this.positions.get(name);
    if (position !== undefined) return this.columns[position];
    throw new OptionError('unknown-column', `There is no column ${quote(name)}. ${suggestion(name, this.names)}`);
  }

  /** @internal The first column, if it has no name or holds different text in every row. */
  get rowLabels(): Column | null {
    const [first] = this.columns;
    const isUniqueText = first.labels?.length === this.n && first.typo === null && this.n > 2;
    return first.name === '' || isUniqueText ? first : null;
  }
}

export function previewTable(table: Table): Forms {
  const { n, names, columns } = table;
  function textAt(row: number, column: number): string {
    const cell = givenAt(columns[column], row) ?? 'NA';
    return typeof cell === 'number' ? sixDigits(cell) : String(cell);
  }
  return preview({ noun: 'Table', rows: n, names, rowName: String, textAt });
}

export function cellAt({ values, labels }: Column, row: number): number | string | null {
  if (Number.isNaN(values[row])) return null;
  return labels === null ? values[row] : labels[values[row]];
}

export function givenAt(column: Column, row: number): Cell {
  return column.given?.[row] ?? cellAt(column, row);
}

export function countHoles(values: Float64Array): number {
  return values.reduce((count, value) => count + Number(Number.isNaN(value)), 0);
}

export function numericColumn(name: string, values: Float64Array): Column {
  return { name, values, labels: null, typo: null };
}
