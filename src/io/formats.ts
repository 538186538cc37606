// Results as text, in pieces, since a large matrix is longer than a string may be.
import Papa from 'papaparse';
import { AbstractMatrix } from 'ml-matrix';
import { guardFormula } from './formula-guard.js';

export type Row = readonly (string | number | boolean | null)[];

export function cellText(cell: Row[number], delimiter: string, isGuarded = true): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  return Papa.unparse([[isGuarded ? guardFormula(cell) : cell]], { delimiter });
}

export function* delimitedText(rows: Iterable<Row>, delimiter: string, isGuarded = true): Generator<string> {
  for (const row of rows) yield `${row.map((cell) => cellText(cell, delimiter, isGuarded)).join(delimiter)}\n`;
}

/** A header of `fields`, then a row for each record. */
export function recordRows<Field extends string>(
  records: readonly Record<Field, Row[number]>[],
  fields: readonly Field[],
): Row[] {
  return [fields, ...records.map((record) => fields.map((field) => record[field]))];
}

function* valueText(value: unknown, indent: string): Generator<string> {
  const isMatrix = AbstractMatrix.isMatrix(value);
  const length = isMatrix ? value.rows : Array.isArray(value) ? value.length : 0;
  for (let i = 0; i < length; i++)
    yield `${i === 0 ? '[' : ','}\n${indent}  ${JSON.stringify(isMatrix ? value.getRow(i) : (value as unknown[])[i])}`;
  yield length === 0 ? JSON.stringify(value ?? null) : `\n${indent}]`;
}

/** Each field starts a line, and so does each item of a list and each row of a matrix. */
export function* jsonText(document: object): Generator<string> {
  if (Array.isArray(document)) {
    yield* valueText(document, '');
  } else {
    for (const [k, [name, value]] of Object.entries(document).entries()) {
      yield `${k === 0 ? '{' : ','}\n  ${JSON.stringify(name)}: `;
      yield* valueText(value, '  ');
    }
    yield '\n}';
  }
  yield '\n';
}
