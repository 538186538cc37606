import { createReadStream } from 'node:fs';
import * as v from 'valibot';
import { DataError, LimitError } from '../../kernels/errors.js';
import { unlessAborted } from '../../kernels/pace.js';
import { ColumnBuilder, parseCell } from '../../pipelines/data/column-builder.js';
import { Table, checkSize } from '../../pipelines/data/table.js';
import { toTable } from '../../pipelines/data/to-table.js';
import { RUN_SCHEMAS, type RunOptions } from '../../pipelines/job.js';
import { parseOptions, satisfying } from '../../pipelines/options.js';
import { counted } from '../../pipelines/wording.js';
import { explainFileError } from './file-errors.js';
import { unguardFormula } from './formula-guard.js';
import { type TextRecord, readRecords } from './records.js';
import { textChunks } from './text-stream.js';

export interface ReadOptions extends RunOptions {
  /** One character. Default: whichever of comma, tab, semicolon and bar fits the first lines. */
  readonly separator?: string;
}

type Source = string | URL | AsyncIterable<Uint8Array | string>;

const LONGEST_JSON = 2 ** 28;

const isSeparator = (value: unknown): boolean => typeof value === 'string' && /^[^"\r\n]$/.test(value);
const SCHEMAS = { separator: v.optional(satisfying<string>(isSeparator, 'one character')), ...RUN_SCHEMAS };

function raggedRow({ cells, line }: TextRecord, width: number, isFirstRow: boolean): DataError {
  const problem = `The row on line ${line} has ${counted(cells.length, 'cell')}, but the header has ${width}.`;
  const remedy = isFirstRow
    ? 'The file must start with one line that has a name for every cell, row labels too'
    : 'Quote cells that hold the separator, and keep the separators of empty cells';
  return new DataError('ragged-row', `${problem} ${remedy}.`);
}

export async function tableFromRecords(batches: AsyncIterable<TextRecord[]> | Iterable<TextRecord[]>): Promise<Table> {
  let names: string[] | undefined;
  let builders: ColumnBuilder[] = [];
  let rows = 0;
  let line = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      const { cells } = record;
      line = record.line;
      checkSize(rows, cells.length);
      if (names === undefined) {
        names = cells.map((name) => unguardFormula(name.trim()));
        builders = names.map(() => new ColumnBuilder(4, () => `line ${line}`));
      } else if (cells.length !== names.length) {
        throw raggedRow(record, names.length, rows === 1);
      } else {
        for (let j = 0; j < cells.length; j++) {
          const cell = parseCell(cells[j]);
          builders[j].add(typeof cell === 'string' ? unguardFormula(cell) : cell);
        }
      }
      rows++;
    }
  }
  return new Table((names ?? []).map((name, j) => builders[j].finish(name)));
}

export async function wholeText(chunks: AsyncIterable<string>, remedy: string): Promise<string> {
  let text = '';
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > LONGEST_JSON) throw new LimitError('too-large', `A JSON file may have 256 MB. ${remedy}`);
  }
  return text;
}

export async function tableFromJson(chunks: AsyncIterable<string>): Promise<Table> {
  const text = await wholeText(chunks, 'Save the table as CSV.');
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new DataError(
      'bad-json',
      `The file is not valid JSON: ${(error as Error).message}. Correct it, or save it as CSV.`,
    );
  }
  if (typeof data === 'object') return toTable(data);
  throw new DataError(
    'bad-json',
    'The JSON file holds a single value. Give an array of records or an object of columns.',
  );
}

export function isJsonPath(source: Source): boolean {
  return (typeof source === 'string' || source instanceof URL) && /\.json(\.gz)?$/i.test(String(source));
}

/** Runs `read` on the source's text, and explains a failure of the system. */
export async function readingFrom<Result>(
  source: Source,
  options: ReadOptions | undefined,
  read: (chunks: AsyncIterable<string>, separator: string | undefined) => Promise<Result>,
): Promise<Result> {
  const { separator, signal, onProgress } = parseOptions(SCHEMAS, options);
  const isPath = typeof source === 'string' || source instanceof URL;
  if (!isPath && typeof source?.[Symbol.asyncIterator] !== 'function') {
    throw new DataError(
      'bad-data',
      'readTable takes a path or a stream. Data in memory can go straight to the other functions.',
    );
  }
  async function* chunks(): AsyncGenerator<string> {
    signal?.throwIfAborted();
    for await (const chunk of textChunks(isPath ? createReadStream(source, { highWaterMark: 2 ** 18 }) : source)) {
      onProgress?.({ stage: 'reading', share: null });
      signal?.throwIfAborted();
      yield chunk;
    }
  }
  try {
    // A stream may stall, and then no chunk comes at which to notice the abort.
    return await unlessAborted(read(chunks(), separator), signal);
  } catch (error) {
    throw explainFileError(error, 'read', isPath ? String(source) : 'the stream');
  }
}

/**
 * Reads a CSV or TSV file with a header line, or a stream such as `process.stdin`. A path that ends in .json is read as
 * JSON. Any of them may be gzipped.
 *
 * @example
 * const table = await readTable('survey.csv.gz');
 */
export function readTable(source: Source, options?: ReadOptions): Promise<Table> {
  return readingFrom(source, options, (chunks, separator) =>
    isJsonPath(source) ? tableFromJson(chunks) : tableFromRecords(readRecords(chunks, separator)),
  );
}
