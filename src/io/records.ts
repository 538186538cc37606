// Splits delimited text into records, chunk by chunk.
import Papa from 'papaparse';
import { DataError, LimitError } from '../../kernels/errors.js';

const SEPARATORS = [',', '\t', ';', '|'];
const LINES_TO_DETECT = 10;
const LONGEST_RECORD = 2 ** 26;

export interface TextRecord {
  readonly cells: readonly string[];
  /** The line on which it starts, from 1. */
  readonly line: number;
  readonly separator: string;
  /** The cells as they were written, quotes and all, if that was asked for. */
  readonly text: readonly string[] | null;
}

interface Parsed {
  readonly data: string[][];
  readonly errors: readonly { row: number }[];
  readonly meta: { cursor: number };
}

/** Unless the text `isWhole`, its last record is left for later. */
function parse(text: string, delimiter: string, isWhole: boolean, preview = 0): Parsed {
  return new Papa.Parser({ delimiter, newline: '\n', preview }).parse(text, 0, !isWhole) as Parsed;
}

function isBlank(cells: readonly string[]): boolean {
  return cells.length === 1 && cells[0].trim() === '';
}

/** The separator that splits the header, and most of the next lines into as many cells. */
function detectSeparator(text: string, isWhole: boolean): string {
  const scores = SEPARATORS.map((separator) => {
    const rows = parse(text.replace(/^\n+/, ''), separator, isWhole, LINES_TO_DETECT).data.filter(
      (cells) => !isBlank(cells),
    );
    const width = rows[0]?.length ?? 0;
    return width < 2 ? 0 : rows.filter(({ length }) => length === width).length - 1 / width;
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

function countNewlines(text: string, most = Infinity): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0 && count < most; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Finds parsed cells again in the text, for a record that starts at `start`. */
function writtenCells(text: string, start: number, cells: readonly string[], separator: string): string[] {
  let next = start;
  return cells.map((cell) => {
    const first = next;
    let end = first + cell.length;
    if (text[first] === '"') {
      end += 1 + cell.split('"').length;
      // Spaces may follow the closing quote.
      while (end < text.length && text[end] !== separator && text[end] !== '\n') end++;
    }
    next = end + 1;
    return text.slice(first, end);
  });
}

class RecordSplitter {
  private separator: string | undefined;
  private readonly keepsText: boolean;
  private pending = '';
  private line = 1;
  /** An unfinished record is parsed again only when it has doubled, which keeps the work linear. */
  private retryAt = 0;

  constructor(separator: string | undefined, keepsText: boolean) {
    this.keepsText = keepsText;
    this.separator = separator;
  }

  push(chunk: string): TextRecord[] {
    this.pending += chunk;
    if (this.pending.length < this.retryAt) return [];
    const canStart = this.separator !== undefined || countNewlines(this.pending, LINES_TO_DETECT) === LINES_TO_DETECT;
    const records = canStart || this.pending.length > LONGEST_RECORD ? this.split(false) : [];
    if (this.pending.length > LONGEST_RECORD) {
      const problem = `The record on line ${this.line} is longer than ${LONGEST_RECORD} characters.`;
      throw new LimitError('too-large', `${problem} Look for a quote that is never closed.`);
    }
    this.retryAt = Math.min(2 * this.pending.length, LONGEST_RECORD);
    return records;
  }

  split(isWhole: boolean): TextRecord[] {
    const text = this.pending;
    const separator = (this.separator ??= detectSeparator(text, isWhole));
    const { data, errors, meta } = parse(text, separator, isWhole);
    this.pending = text.slice(meta.cursor);
    const hasQuotes = text.includes('"');
    const records: TextRecord[] = [];
    let start = 0;
    data.forEach((cells, row) => {
      if (errors[0]?.row === row) {
        const problem = `Line ${this.line} has a quote that is not closed properly.`;
        throw new DataError('bad-quote', `${problem} Close it at the end of its cell, and double any quote inside.`);
      }
      const written = !this.keepsText ? null : hasQuotes ? writtenCells(text, start, cells, separator) : cells;
      if (written && hasQuotes) start += written.reduce((length, cell) => length + cell.length + 1, 0);
      if (!isBlank(cells)) records.push({ cells, line: this.line, separator, text: written });
      this.line += 1 + (hasQuotes ? cells.reduce((sum, cell) => sum + countNewlines(cell), 0) : 0);
    });
    return records;
  }
}

/** Yields the records in batches, without blank lines. */
export async function* readRecords(
  chunks: AsyncIterable<string> | Iterable<string>,
  separator?: string,
  { keepsText = false } = {},
): AsyncGenerator<TextRecord[]> {
  const splitter = new RecordSplitter(separator, keepsText);
  for await (const chunk of chunks) yield splitter.push(chunk);
  yield splitter.split(true);
}
