// A table together with the text that it was read from, so that a filled copy changes nothing but the holes.
import { parseCell } from '../../pipelines/data/column-builder.js';
import { type Cell, type Table, cellAt, givenAt } from '../../pipelines/data/table.js';
import { cellText } from './formats.js';
import { guardFormula, unguardFormula } from './formula-guard.js';
import { type ReadOptions, isJsonPath, readingFrom, tableFromJson, tableFromRecords } from './read-table.js';
import { type TextRecord, readRecords } from './records.js';

export interface SourceTable {
  readonly table: Table;
  /** The header first. Null if the source was JSON. */
  readonly records: (() => AsyncIterable<readonly TextRecord[]> | Iterable<readonly TextRecord[]>) | null;
}

export interface Layout {
  /** Null keeps the source's, and 'not-tab' does so unless that is a tab. */
  readonly separator: '\t' | 'not-tab' | null;
  readonly guardsFormulas: boolean;
  readonly hasHeader: boolean;
}

/** Past so many, a column's numbers are measurements and not codes. */
const MOST_SPELLINGS = 1000;
const ROWS_FOR_SPELLINGS = 20_000;

export function readSourceTable(source: string | NodeJS.ReadStream, options: ReadOptions): Promise<SourceTable> {
  return readingFrom(source, options, async (chunks, separator) => {
    if (isJsonPath(source)) return { table: await tableFromJson(chunks), records: null };
    const kept: string[] = [];
    async function* keeping(): AsyncGenerator<string> {
      for await (const chunk of chunks) yield kept[kept.push(chunk) - 1];
    }
    const table = await tableFromRecords(readRecords(keeping(), separator));
    return { table, records: () => readRecords(kept, separator, { keepsText: true }) };
  });
}

/** How each column first wrote its numbers, so that a filled code keeps its leading zeros. */
export type Spellings = Map<number, string>[];

async function addSpellings({ table, records }: SourceTable, spellings: Spellings): Promise<void> {
  while (spellings.length < table.columns.length) spellings.push(new Map());
  let row = -1;
  for await (const batch of records!()) {
    for (const { cells } of batch) {
      for (let j = 0; j < cells.length; j++) {
        const { values, labels } = table.columns[j];
        if (row < 0 || Number.isNaN(values[row]) || spellings[j].size >= MOST_SPELLINGS) continue;
        const cell = labels ? parseCell(cells[j]) : values[row];
        if (typeof cell === 'number' && !spellings[j].has(cell)) spellings[j].set(cell, cells[j].trim());
      }
      if (++row === ROWS_FOR_SPELLINGS) return;
    }
  }
}

function separatorFor({ separator }: Layout, source: string): string {
  return separator === '\t' ? '\t' : separator === 'not-tab' && source === '\t' ? ',' : source;
}

/** Text that the reader would undo is guarded already, and a lone sign is a common label that no spreadsheet runs. */
function needsGuard(cell: string): boolean {
  return (
    !cell.startsWith("'") &&
    guardFormula(cell) !== cell &&
    cell.trim().length > 1 &&
    typeof parseCell(cell) === 'string'
  );
}

function writeCell(cell: Cell, separator: string, { guardsFormulas }: Layout): string {
  return cellText(cell, separator, guardsFormulas && typeof cell === 'string' && needsGuard(cell));
}

function* plainText(filled: Table, layout: Layout): Generator<string> {
  const separator = separatorFor(layout, ',');
  const line = (cells: readonly Cell[]): string =>
    `${cells.map((cell) => writeCell(cell, separator, layout)).join(separator)}\n`;
  yield line(filled.names);
  for (let row = 0; row < filled.n; row++) yield line(filled.columns.map((column) => givenAt(column, row)));
}

/** The source's text with the holes that `filled` has a value for, and with the columns that it adds at the end. */
export async function* filledText(
  source: SourceTable,
  filled: Table,
  layout: Layout,
  spellings: Spellings = [],
): AsyncGenerator<string> {
  if (source.records === null) return yield* plainText(filled, layout);
  await addSpellings(source, spellings);
  let row = -1;

  function line({ cells, text, separator: own }: TextRecord): string {
    const separator = separatorFor(layout, own);
    const written = filled.columns.map((column, j) => {
      const isHole = j >= cells.length || (row >= 0 && Number.isNaN(source.table.columns[j].values[row]));
      const value = !isHole ? null : row < 0 ? column.name : cellAt(column, row);
      if (value !== null) {
        const spelt = spellings[j]?.get(Number(value));
        return spelt !== undefined && !spelt.includes(separator) ? spelt : writeCell(value, separator, layout);
      }
      const isIntact = separator === own && !(layout.guardsFormulas && needsGuard(cells[j]));
      return isIntact ? text![j] : writeCell(cells[j], separator, layout);
    });
    return row++ < 0 && !layout.hasHeader ? '' : `${written.join(separator)}\n`;
  }

  for await (const batch of source.records()) yield batch.map(line).join('');
}

/** For JSON. Outside the model, a column of numbers such as 007 is a code, and stays text. */
export async function filledRows(
  { records }: SourceTable,
  filled: Table,
  modelled: readonly { name: string }[],
): Promise<Cell[][]> {
  const rows = Array.from({ length: filled.n }, (_, row) => filled.columns.map((column) => givenAt(column, row)));
  const known = new Set(modelled.map(({ name }) => name));
  const others = filled.names.flatMap((name, j) => (known.has(name) ? [] : [j]));
  if (records === null || others.length === 0) return rows;
  const written: string[][] = [];
  for await (const batch of records())
    for (const { cells } of batch) written.push(others.map((j) => unguardFormula(cells[j].trim())));
  written.shift();
  others.forEach((j, k) => {
    if (rows.every((row, i) => row[j] === null || String(row[j]) === written[i][k])) return;
    rows.forEach((row, i) => (row[j] = row[j] === null ? null : written[i][k]));
  });
  return rows;
}
