// Every in-memory form of data becomes a Table here.
import { AbstractMatrix } from 'ml-matrix';
import { DataError } from '../../kernels/errors.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { isPlainObject } from '../options.js';
import { counted, quote } from '../wording.js';
import { ColumnBuilder, parseCell } from './column-builder.js';
import { Table, checkSize } from './table.js';

/** A TensorFlow.js tensor of rank 2. */
export interface TensorLike {
  readonly shape: readonly number[];
  data(): Promise<ArrayLike<number>>;
}

/** A table, an array of records or of rows, an object of columns, an ml-matrix matrix or a tensor. */
export type Data =
  Table | readonly object[] | { readonly [name: string]: ArrayLike<unknown> } | AbstractMatrix | TensorLike;

function toCell(cell: unknown, name: string, row: number): number | string {
  if (typeof cell === 'number') return cell;
  if (typeof cell === 'string') return parseCell(cell);
  if (cell === null || cell === undefined) return NaN;
  if (typeof cell === 'boolean') return String(cell);
  if (typeof cell === 'bigint') return Number(cell);
  if (cell instanceof Date) return cell.toJSON() ?? NaN;
  throw new DataError(
    'bad-cell',
    `Column ${quote(name)} holds a nested value in row ${row + 1}. Give each cell as a number, text or null.`,
  );
}

function build(names: readonly string[], rows: number, cellAt: (row: number, column: number) => unknown): Table {
  checkSize(rows, names.length);
  return new Table(
    names.map((name, column) => {
      const builder = new ColumnBuilder(rows, (row) => `row ${row + 1}`);
      for (let row = 0; row < rows; row++) builder.add(toCell(cellAt(row, column), name, row));
      return builder.finish(name);
    }),
  );
}

export function numberedNames(count: number): string[] {
  checkSize(1, count);
  return Array.from({ length: count }, (_, position) => `V${position + 1}`);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function fromRows(rows: readonly unknown[]): Table {
  const width = (rows[0] as ArrayLike<unknown>).length;
  const odd = rows.findIndex((row) => !isList(row) || row.length !== width);
  if (odd >= 0) {
    const problem = `Row ${odd + 1} is not an array of ${counted(width, 'cell')}, as the first is.`;
    throw new DataError('ragged-row', `${problem} Fill its holes with null.`);
  }
  return build(numberedNames(width), rows.length, (row, column) => (rows[row] as ArrayLike<unknown>)[column]);
}

function fromRecords(records: readonly unknown[]): Table {
  const keys = new Set<string>();
  for (const [row, record] of records.entries()) {
    if (!isPlainObject(record)) {
      throw new DataError('bad-data', `Row ${row + 1} is not a record. Give every row as an object, or all as arrays.`);
    }
    for (const key of Object.keys(record)) keys.add(key);
  }
  const names = [...keys];
  return build(names, records.length, (row, column) => {
    const record = records[row] as Record<string, unknown>;
    return Object.hasOwn(record, names[column]) ? record[names[column]] : null;
  });
}

function fromColumns(columns: Record<string, unknown>): Table {
  const names = Object.keys(columns);
  const lists = Object.values(columns) as ArrayLike<unknown>[];
  lists.forEach((list, position) => {
    const name = quote(names[position]);
    if (!isList(list)) throw new DataError('bad-data', `Column ${name} is not an array. Give each column as one.`);
    if (list.length === lists[0].length) return;
    const problem = `Column ${name} has ${counted(list.length, 'cell')}, but ${quote(names[0])} has ${lists[0].length}.`;
    throw new DataError('ragged-column', `${problem} Fill the holes with null.`);
  });
  return build(names, lists[0]?.length ?? 0, (row, column) => lists[column][row]);
}

function isTensor(data: unknown): data is TensorLike {
  return Array.isArray((data as TensorLike | null)?.shape) && typeof (data as TensorLike).data === 'function';
}

async function fromTensor(tensor: TensorLike): Promise<Table> {
  if (tensor.shape.length !== 2) {
    throw new DataError('bad-data', `The tensor has shape [${tensor.shape}]. Reshape it to [rows, columns].`);
  }
  const [rows, columns] = tensor.shape;
  const values = await tensor.data();
  return build(numberedNames(columns), rows, (row, column) => values[row * columns + column]);
}

export async function toTable(data: unknown): Promise<Table> {
  if (data instanceof Table) return data;
  if (Array.isArray(data)) return isList(data[0]) ? fromRows(data) : fromRecords(data);
  if (AbstractMatrix.isMatrix(data)) {
    const names = data instanceof LabelledMatrix ? data.names : numberedNames(data.columns);
    return build(names, data.rows, (row, column) => data.get(row, column));
  }
  if (isTensor(data)) return fromTensor(data);
  if (isPlainObject(data)) return fromColumns(data);
  const forms = 'a table, an array of records or of rows, an object of columns, a matrix or a tensor';
  const advice =
    data instanceof Promise ? ' Await it first.' : typeof data === 'string' ? ' Read a file with readTable.' : '';
  throw new DataError('bad-data', `The data must be ${forms}.${advice}`);
}
