// Results as text, in pieces, since a large matrix is longer than a string may be.
import Papa from 'papaparse';
import { AbstractMatrix } from 'ml-matrix';
import { guardFormula } from './formula-guard.js';

export type Row = readonly (string | number | boolean | null)[];

export function cellText(cell: Row[number], delimiter: string, isGuarded = true): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  return Papa.unparse([[isGuarded ? guardFormula(cell) : cell]], { delimiter });
}

export function* delimitedText(rows: Iterable<Row>, delimiter: string): Generator<string> {
  for (const row of rows) yield `${row.map((cell) => cellText(cell, delimiter)).join(delimiter)}\n`;
}

/** Each field starts a line, and so does each item of a list and each row of a matrix. */
export function* jsonText(document: object): Generator<string> {
  let opening = '{';
  for (const [name, value] of Object.entries(document)) {
    yield `${opening}\n  ${JSON.stringify(name)}: `;
    opening = ',';
    const isMatrix = AbstractMatrix.isMatrix(value);
    const length = isMatrix ? value.rows : Array.isArray(value) ? value.length : 0;
    for (let i = 0; i < length; i++)
      yield `${i === 0 ? '[' : ','}\n    ${JSON.stringify(isMatrix ? value.getRow(i) : value[i])}`;
    yield length === 0 ? JSON.stringify(value) : '\n  ]';
  }
  yield '\n}\n';
}
