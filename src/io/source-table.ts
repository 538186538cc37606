// A table together with the text that it was read from, so that a filled copy can change nothing but the holes.
import { type Cell, type Table, givenAt } from '../../pipelines/data/table.js';
import { parseOptions } from '../../pipelines/options.js';
import { unguardFormula } from './formula-guard.js';
import { type Input, type Source, withInput } from './read/input.js';
import { type Layout, openRecords } from './read/layout.js';
import { READ_SCHEMAS, type ReadOptions, type ReadSettings } from './read/options.js';
import { finishTable, formatOf, readInput, refuseIdleOptions } from './read/read-table.js';
import { type Batches, readRecords } from './read/records.js';
import { RowReader } from './read/rows.js';
import { markedEncoding, textChunks } from './read/text-stream.js';

export interface SourceText {
  readonly layout: Layout;
  /** The records below the top, with their text. */
  body(): Batches;
  readonly skippedLines: ReadonlySet<number>;
  /** Whether it had a byte-order mark or another encoding, so that Excel would garble a bare UTF-8 copy. */
  readonly needsMark: boolean;
}

export interface SourceTable {
  readonly table: Table;
  /** Null unless the source was delimited text, and was not transposed. */
  readonly text: SourceText | null;
}

async function readKeepingText(input: Input, settings: ReadSettings): Promise<SourceTable> {
  refuseIdleOptions('delimited', settings);
  const kept: string[] = [];
  async function* keeping(): AsyncGenerator<string> {
    for await (const chunk of textChunks(input, settings.encoding)) yield kept[kept.push(chunk) - 1];
  }
  const { layout, body } = await openRecords(readRecords(keeping(), settings), settings);
  const reader = new RowReader(layout, {
    emptyRows: settings.keepEmptyRows ? 'keep' : 'keep-inner',
    share: input.share,
  });
  const table = await finishTable(await reader.read(body), input, settings);
  const reopen = (): ReturnType<typeof openRecords> =>
    openRecords(readRecords(kept, { ...settings, keepsText: true }), settings);
  const isRecoded = settings.encoding !== undefined || input.remarks.some(({ code }) => code === 'guessed-encoding');
  const text: SourceText = {
    layout: (await reopen()).layout,
    async *body() {
      yield* (await reopen()).body;
    },
    skippedLines: reader.skippedLines,
    needsMark: isRecoded || markedEncoding(input.start) !== null,
  };
  return { table, text };
}

export async function readSourceTable(source: Source, options: ReadOptions): Promise<SourceTable> {
  const settings = parseOptions(READ_SCHEMAS, options);
  return withInput(source, settings, async (input) =>
    formatOf(input) === 'delimited' && !settings.transpose
      ? readKeepingText(input, settings)
      : { table: await readInput(input, settings, 'keep-inner'), text: null },
  );
}

/** For JSON. Outside the model, a column of numbers such as 007 is a code, and stays text. */
export async function filledRows(
  { text }: SourceTable,
  filled: Table,
  modelled: readonly { name: string }[],
): Promise<Cell[][]> {
  const rows = Array.from({ length: filled.n }, (_, row) => filled.columns.map((column) => givenAt(column, row)));
  const known = new Set(modelled.map(({ name }) => name));
  const others = filled.names.flatMap((name, j) => (known.has(name) ? [] : [j]));
  if (text === null || others.length === 0) return rows;
  const written: string[][] = [];
  for await (const batch of text.body())
    for (const { cells, line } of batch)
      if (!text.skippedLines.has(line)) written.push(others.map((j) => unguardFormula(cells[j].trim())));
  others.forEach((j, k) => {
    if (rows.every((row, i) => row[j] === null || String(row[j]) === written[i][k])) return;
    rows.forEach((row, i) => (row[j] = row[j] === null ? null : written[i][k]));
  });
  return rows;
}
