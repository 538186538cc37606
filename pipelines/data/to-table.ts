// Every in-memory form of data becomes a Table here.
import { AbstractMatrix } from 'ml-matrix';
import { DataError } from '../../kernels/errors.js';
import { Pace } from '../../kernels/pace.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { isPlainObject } from '../options.js';
import { counted, quote } from '../wording.js';
import { type CellRules, ColumnBuilder, PLAIN_RULES } from './column-builder.js';
import { type NamedColumns, frameColumns } from './frames.js';
import { type Cell, type Column, Table, cellAt, checkSize } from './table.js';

/** A TensorFlow.js tensor of rank 2. */
export interface TensorLike {
  readonly shape: readonly number[];
  readonly dtype?: string;
  readonly isDisposed?: boolean;
  data(): Promise<ArrayLike<number>>;
}

/**
 * A table, an array of records or of rows, an object of columns, an ml-matrix matrix, a TensorFlow.js tensor, or a
 * frame of Arquero, Arrow or Polars.
 */
export type Data = object;

/** A list or a record counts as text, so that its column is left out and the others can be used. */
function nestedText(cell: unknown): string | undefined {
  try {
    return JSON.stringify(cell, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  } catch {
    return undefined;
  }
}

function toCell(cell: unknown, name: string, row: number): number | string {
  if (typeof cell === 'number' || typeof cell === 'string') return cell;
  if (cell === null || cell === undefined) return NaN;
  if (typeof cell === 'boolean') return String(cell);
  if (typeof cell === 'bigint') return Number(cell);
  if (cell instanceof Date) return cell.toJSON() ?? NaN;
  const text = nestedText(cell);
  if (text !== undefined) return text;
  throw new DataError(
    'bad-cell',
    `Column ${quote(name)} holds no plain value in row ${row + 1}. Give each cell as a number, text or null.`,
  );
}

/** The cells that were given in another form than the column shows. A long identifier would lose digits as a number. */
function keepForms(column: Column, givenAt: (row: number) => unknown): Column {
  const given: Cell[] = [];
  column.values.forEach((value, row) => {
    const cell = givenAt(row);
    if (Number.isNaN(value) || cell === cellAt(column, row)) return;
    if (typeof cell === 'string' || typeof cell === 'boolean') given[row] = cell;
    if (typeof cell === 'bigint' && !Number.isSafeInteger(Number(cell))) given[row] = String(cell);
  });
  return given.length > 0 ? { ...column, given } : column;
}

function withOrder(column: Column, stated: readonly string[] | null | undefined): Column {
  const labels = new Set(stated ? column.labels : []);
  const order = stated?.map((label) => label.trim()).filter((label) => labels.has(label)) ?? [];
  return order.length > 1 && order.length === labels.size ? { ...column, typo: null, order } : column;
}

/** Cells in any layout. */
export interface CellGrid extends Pick<NamedColumns, 'orders'> {
  readonly names: readonly string[];
  readonly rows: number;
  cellAt(row: number, column: number): unknown;
}

/** Few enough rows to stay in cache while their columns are read. */
const ROWS_AT_ONCE = 512;

export async function buildTable(grid: CellGrid, pace: Pace, rules: CellRules): Promise<Table> {
  const { names, rows } = grid;
  checkSize(rows, names.length);
  const builders = names.map(() => new ColumnBuilder(rows, (row) => `row ${row + 1}`, rules));
  const hasOtherForms = new Uint8Array(names.length);
  for (let first = 0; first < rows; first += ROWS_AT_ONCE) {
    const end = Math.min(rows, first + ROWS_AT_ONCE);
    for (const [column, builder] of builders.entries()) {
      if (pace.isDue) await pace.pause();
      for (let row = first; row < end; row++) {
        const given = grid.cellAt(row, column);
        const cell = toCell(given, names[column], row);
        if (typeof cell === 'string') builder.read(cell);
        else builder.add(cell);
        if (typeof given !== 'number' && given !== null) hasOtherForms[column] = 1;
      }
    }
  }
  return new Table(
    builders.map((builder, j) => {
      const column = withOrder(builder.finish(names[j]), grid.orders?.[j]);
      return hasOtherForms[j] ? keepForms(column, (row) => grid.cellAt(row, j)) : column;
    }),
  );
}

export function numberedNames(count: number): string[] {
  checkSize(1, count);
  return Array.from({ length: count }, (_, position) => `V${position + 1}`);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function fromRows(rows: readonly unknown[]): CellGrid {
  const width = (rows[0] as ArrayLike<unknown>).length;
  const odd = rows.findIndex((row) => !isList(row) || row.length !== width);
  if (odd >= 0) {
    const problem = `Row ${odd + 1} is not an array of ${counted(width, 'cell')}, as the first is.`;
    throw new DataError('ragged-row', `${problem} Fill its holes with null.`);
  }
  return {
    names: numberedNames(width),
    rows: rows.length,
    cellAt: (row, column) => (rows[row] as ArrayLike<unknown>)[column],
  };
}

async function fromRecords(records: readonly unknown[], pace: Pace): Promise<CellGrid> {
  const keys = new Set<string>();
  for (const [row, record] of records.entries()) {
    if (row % ROWS_AT_ONCE === 0 && pace.isDue) await pace.pause();
    if (!isPlainObject(record)) {
      throw new DataError('bad-data', `Row ${row + 1} is not a record. Give every row as an object, or all as arrays.`);
    }
    for (const key of Object.keys(record)) keys.add(key);
  }
  const names = [...keys];
  const fieldAt = (row: number, column: number): unknown => {
    const record = records[row] as Record<string, unknown>;
    return Object.hasOwn(record, names[column]) ? record[names[column]] : null;
  };
  return { names, rows: records.length, cellAt: fieldAt };
}

function fromColumns(columns: Record<string, unknown>): CellGrid {
  if (isPlainObject(columns.run) && Array.isArray(columns.warnings)) {
    throw new DataError(
      'bad-data',
      'The data is a whole result of sklar. Give its table or its correlation matrix alone.',
    );
  }
  return fromLists({ names: Object.keys(columns), lists: Object.values(columns) as ArrayLike<unknown>[] });
}

export function fromLists({ names, lists, orders }: NamedColumns): CellGrid {
  lists.forEach((list, position) => {
    const name = quote(names[position]);
    if (!isList(list)) throw new DataError('bad-data', `Column ${name} is not an array. Give each column as one.`);
    if (list.length === lists[0].length) return;
    const problem = `Column ${name} has ${counted(list.length, 'cell')}, but ${quote(names[0])} has ${lists[0].length}.`;
    throw new DataError('ragged-column', `${problem} Fill the holes with null.`);
  });
  return { names, orders, rows: lists[0]?.length ?? 0, cellAt: (row, column) => lists[column][row] };
}

export function isTensor(data: unknown): data is TensorLike {
  return Array.isArray((data as TensorLike | null)?.shape) && typeof (data as TensorLike).data === 'function';
}

async function fromTensor(tensor: TensorLike): Promise<CellGrid> {
  if (tensor.shape.length !== 2) {
    throw new DataError('bad-data', `The tensor has shape [${tensor.shape}]. Reshape it to [rows, columns].`);
  }
  if (tensor.isDisposed)
    throw new DataError('bad-data', 'The tensor is disposed of. Keep it until the call has ended.');
  if (tensor.dtype === 'complex64') throw new DataError('bad-data', 'The tensor is complex. Give its real part.');
  const [rows, columns] = tensor.shape;
  const values = await tensor.data();
  return { names: numberedNames(columns), rows, cellAt: (row, column) => values[row * columns + column] };
}

async function gridOf(data: unknown, pace: Pace): Promise<CellGrid> {
  if (Array.isArray(data)) return isList(data[0]) ? fromRows(data) : fromRecords(data, pace);
  if (AbstractMatrix.isMatrix(data)) {
    const names = data instanceof LabelledMatrix ? data.names : numberedNames(data.columns);
    return { names, rows: data.rows, cellAt: (row, column) => data.get(row, column) };
  }
  const frame = frameColumns(data);
  if (frame !== null) return fromLists(frame);
  if (isTensor(data)) return fromTensor(data);
  if (isPlainObject(data)) return fromColumns(data);
  const forms = 'a table, an array of records or of rows, an object of columns, a data frame, a matrix or a tensor';
  const advice =
    data instanceof Promise ? ' Await it first.' : typeof data === 'string' ? ' Read a file with readTable.' : '';
  throw new DataError('bad-data', `The data must be ${forms}.${advice}`);
}

export async function toTable(data: unknown, signal?: AbortSignal, rules = PLAIN_RULES): Promise<Table> {
  const pace = new Pace(signal);
  return data instanceof Table ? data : buildTable(await gridOf(data, pace), pace, rules);
}
