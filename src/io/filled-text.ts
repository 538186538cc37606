// Writes a filled table in the form of its source.
import { parseCell } from '../../pipelines/data/cells.js';
import { type Cell, type NumberStyle, type Table, cellAt, givenAt } from '../../pipelines/data/table.js';
import { cellText } from './formats.js';
import { guardFormula } from './formula-guard.js';
import type { TextRecord } from './read/records.js';
import { SEPARATOR_LINE } from './read/separator.js';
import { BLANKS } from './read/split.js';
import type { SourceTable, SourceText } from './source-table.js';

export interface TextForm {
  /** Null keeps the source's. 'for-csv' does so unless that is a tab or blanks. */
  readonly separator: '\t' | 'for-csv' | null;
  readonly guardsFormulas: boolean;
  readonly hasTop: boolean;
  readonly isFile: boolean;
  /** The source had a line for each column. */
  readonly isTransposed: boolean;
}

/** How each column first wrote its numbers, so that a filled code keeps its leading zeros. */
export type Spellings = Map<number, string>[];

/** Past so many, a column's numbers are measurements and not codes. */
const MOST_SPELLINGS = 1000;
const ROWS_FOR_SPELLINGS = 20_000;

async function addSpellings(table: Table, text: SourceText, spellings: Spellings): Promise<void> {
  while (spellings.length < table.columns.length) spellings.push(new Map());
  let row = 0;
  for await (const batch of text.body()) {
    for (const { cells, line } of batch) {
      if (text.skippedLines.has(line)) continue;
      table.columns.forEach(({ values, labels }, j) => {
        if (Number.isNaN(values[row]) || spellings[j].size >= MOST_SPELLINGS) return;
        const cell = labels ? parseCell(labels[values[row]]) : values[row];
        if (typeof cell === 'number' && !spellings[j].has(cell)) spellings[j].set(cell, cells[j].trim());
      });
      if (++row === ROWS_FOR_SPELLINGS) return;
    }
  }
}

function separatorFor({ separator }: TextForm, own: string, hasDecimalComma: boolean): string {
  if (separator !== 'for-csv') return separator ?? own;
  return own !== '\t' && own !== BLANKS ? own : hasDecimalComma ? ';' : ',';
}

/** Text that the reader would undo is guarded already, and a lone sign is a common label that no spreadsheet runs. */
function needsGuard(cell: string): boolean {
  return !cell.startsWith("'") && guardFormula(cell) !== cell && cell.trim().length > 1;
}

function writeCell(cell: Cell, separator: string, { guardsFormulas }: TextForm): string {
  const text = cellText(cell, separator, guardsFormulas && typeof cell === 'string' && needsGuard(cell));
  return text === '' && separator === BLANKS ? 'NA' : text;
}

function inStyle(cell: Cell, style: NumberStyle | undefined): Cell {
  if (typeof cell !== 'number' || style === undefined) return cell;
  return `${cell < 0 ? '-' : ''}${style.prefix}${String(Math.abs(cell)).replace('.', style.decimal)}${style.suffix}`;
}

function* plainText(filled: Table, form: TextForm): Generator<string> {
  const separator = separatorFor(form, ',', false);
  const line = (cells: readonly Cell[]): string =>
    `${cells.map((cell) => writeCell(cell, separator, form)).join(separator)}\n`;
  if (form.isTransposed) {
    for (const { name, corner } of filled.columns) yield line([corner ?? name, ...filled.column(name)]);
    return;
  }
  yield line(filled.names);
  for (let row = 0; row < filled.n; row++) yield line(filled.columns.map((column) => givenAt(column, row)));
}

/** The source's text with the holes that `filled` has a value for, and with the columns that it adds at the end. */
export async function* filledText(
  { table, text }: SourceTable,
  filled: Table,
  form: TextForm,
  spellings: Spellings = [],
): AsyncGenerator<string> {
  if (text === null) return yield* plainText(filled, form);
  await addSpellings(table, text, spellings);
  const { layout, skippedLines } = text;
  const { decimal } = layout.rules;
  const width = table.columns.length;
  let row = 0;

  function writeLine(record: TextRecord, fill: (j: number) => Cell, added: readonly Cell[]): string {
    const separator = separatorFor(form, record.separator, decimal === ',');
    const written = record.cells.map((cell, j) => {
      const value = j < width ? fill(j) : null;
      const isIntact = value === null && separator === record.separator && !(form.guardsFormulas && needsGuard(cell));
      return isIntact ? record.text![j] : writeCell(value ?? cell, separator, form);
    });
    if (record === layout.header && layout.lacksCorner && separator !== record.separator) written.unshift('');
    written.splice(Math.min(width, written.length), 0, ...added.map((cell) => writeCell(cell, separator, form)));
    return `${written.join(separator)}\n`;
  }

  function fillAt(j: number): Cell {
    if (j < width && !Number.isNaN(table.columns[j].values[row])) return null;
    const value = cellAt(filled.columns[j], row);
    const style = table.columns[j]?.style ?? { decimal: decimal ?? '.', prefix: '', suffix: '' };
    return value === null ? null : (spellings[j]?.get(Number(value)) ?? inStyle(value, style));
  }

  function writeRow(record: TextRecord): string {
    if (skippedLines.has(record.line)) return writeLine(record, () => null, []);
    const line = writeLine(
      record,
      fillAt,
      filled.names.slice(width).map((_, k) => fillAt(width + k)),
    );
    row++;
    return line;
  }

  if (form.hasTop && form.isFile && text.needsMark) yield '\ufeff';
  for (const record of form.hasTop ? layout.top : []) {
    if (SEPARATOR_LINE.test(record.cells.join(record.separator)))
      yield `sep=${separatorFor(form, record.separator, decimal === ',')}\n`;
    else yield writeLine(record, () => null, record === layout.header ? filled.names.slice(width) : []);
  }
  for await (const batch of text.body()) yield batch.map(writeRow).join('');
}
