// How a table or a matrix prints: its first rows and columns.
import { counted } from '../wording.js';
import { element, htmlTable, toText } from './markup.js';
import { alignColumns, shortened } from './plain-text.js';

/** Deno's Jupyter kernel calls the method of this name, and shows the richest form that it returns. */
export const JUPYTER: unique symbol = Symbol.for('Jupyter.display');

export interface Forms {
  readonly 'text/plain': string;
  readonly 'text/html': string;
}

export interface Grid {
  readonly noun: string;
  readonly rows: number;
  readonly names: readonly string[];
  rowName(row: number): string;
  textAt(row: number, column: number): string;
}

const SHOWN = { rows: 8, columns: 8, characters: 16 };

export function preview({ noun, rows, names, rowName, textAt }: Grid): Forms {
  const shown = names.slice(0, SHOWN.columns);
  const beyond = names.length > shown.length ? ['…'] : [];
  const lines = [['', ...shown, ...beyond]];
  for (let row = 0; row < Math.min(rows, SHOWN.rows); row++)
    lines.push([rowName(row), ...shown.map((_, column) => textAt(row, column)), ...beyond]);
  if (rows > SHOWN.rows) lines.push(lines[0].map((_, column) => (column === 0 ? '…' : '')));
  const cells = lines.map((line) => line.map((cell) => shortened(cell, SHOWN.characters)));
  const title = `${noun} of ${counted(rows, 'row')} and ${counted(names.length, 'column')}`;
  return {
    'text/plain': [title, ...alignColumns(cells, 'lr')].join('\n'),
    'text/html': toText([element('p', {}, title), htmlTable(cells, 'lr')]),
  };
}

/** For Node's `inspect`. Within another object, the first line stands for all. */
export function inspected(text: string, depthLeft: number, { depth }: { depth?: number | null }): string {
  return depthLeft < (depth ?? -Infinity) ? `[${text.split('\n')[0]}]` : text;
}
