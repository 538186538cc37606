// Splits delimited text into records, chunk by chunk.
import { DataError, LimitError } from '../../../kernels/errors.js';
import { MOST_ROWS } from '../../../pipelines/data/table.js';
import { detectSeparator } from './separator.js';
import { BLANKS, isBlankLine, splitText, wordsOf, writtenCells } from './split.js';

const LONGEST_RECORD = 2 ** 26;
/** The first lines show the file's form. Of long lines, a few will do. */
export const SAMPLE = { lines: 100, leastLines: 8, characters: 2 ** 20 };

export interface TextRecord {
  readonly cells: readonly string[];
  /** The line on which it starts, from 1. */
  readonly line: number;
  readonly separator: string;
  /** The cells as they were written, quotes and all, if that was asked for. */
  readonly text: readonly string[] | null;
}

export type Batches = AsyncIterable<readonly TextRecord[]> | Iterable<readonly TextRecord[]>;

export interface SplitPlan {
  readonly separator: string | undefined;
  /** The lines to wait for before the first batch, which is then the sample. */
  readonly lookahead?: number;
  /** Lines at the start that are taken whole, whatever quotes they have. */
  readonly skip?: number;
  readonly keepsText?: boolean;
}

/** The end of the sample, or -1 if more text must come. */
function endOfSample(text: string, lookahead: number): number {
  let end = 0;
  for (let lines = 0; lines < lookahead && (lines < SAMPLE.leastLines || end < SAMPLE.characters); lines++) {
    end = text.indexOf('\n', end) + 1;
    if (end === 0) return -1;
  }
  return end;
}

function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

class RecordSplitter {
  private readonly plan: SplitPlan;
  /** Undefined until the sample has come. */
  private separator: string | undefined;
  private pending = '';
  private line = 1;
  private blankLines = 0;
  /** An unfinished record is parsed again only when it has doubled, which keeps the work linear. */
  private retryAt = 0;

  constructor(plan: SplitPlan) {
    this.plan = plan;
  }

  *push(chunk: string, isLast: boolean): Generator<TextRecord[]> {
    this.pending += chunk;
    if (!isLast && this.pending.length < this.retryAt) return;
    if (this.separator === undefined) yield* this.splitSample(isLast);
    if (this.separator !== undefined) yield this.split(this.pending.length, isLast);
    if (this.pending.length > LONGEST_RECORD) {
      const problem = `The record on line ${this.line} is longer than the limit of ${LONGEST_RECORD} characters.`;
      throw new LimitError('too-large', `${problem} Look for a quote that is never closed.`);
    }
    this.retryAt = this.pending.length < 2 ** 16 ? 0 : Math.min(2 * this.pending.length, LONGEST_RECORD);
  }

  private *splitSample(isLast: boolean): Generator<TextRecord[]> {
    for (let end = 0; this.line <= (this.plan.skip ?? 0); this.line++) {
      end = this.pending.indexOf('\n') + 1;
      if (end === 0 && !isLast) return;
      this.pending = end === 0 ? '' : this.pending.slice(end);
    }
    const found = endOfSample(this.pending, this.plan.lookahead ?? SAMPLE.lines);
    if (found < 0 && !isLast && this.pending.length < LONGEST_RECORD) return;
    const [end, isWhole] = found < 0 ? [this.pending.length, isLast] : [found, false];
    this.separator = this.plan.separator ?? detectSeparator(this.pending.slice(0, end), isWhole);
    yield this.split(end, isWhole);
  }

  private split(end: number, isWhole: boolean): TextRecord[] {
    const [text, separator] = [this.pending.slice(0, end), this.separator!];
    const { data, errors, meta } = splitText(text, separator, isWhole);
    this.pending = this.pending.slice(meta.cursor);
    const hasQuotes = text.includes('"');
    const lines = this.plan.keepsText && separator === BLANKS ? text.split('\n') : null;
    const records: TextRecord[] = [];
    let start = 0;
    data.forEach((cells, row) => {
      if (errors[0]?.row === row) {
        const problem = `Line ${this.line} has a quote that is not closed properly.`;
        throw new DataError('bad-quote', `${problem} Close it at the end of its cell, and double any quote inside.`);
      }
      let written: string[] | null = this.plan.keepsText ? cells : null;
      if (written && hasQuotes) {
        written = lines ? wordsOf(lines[row]) : writtenCells(text, start, cells, separator);
        start += written.reduce((length, cell) => length + cell.length + 1, 0);
      }
      if (isBlankLine(cells)) this.blankLines++;
      else records.push({ cells, line: this.line, separator, text: written });
      this.line += 1 + (hasQuotes ? cells.reduce((sum, cell) => sum + countNewlines(cell), 0) : 0);
    });
    if (this.blankLines > MOST_ROWS)
      throw new LimitError('too-large', `The file has more than the limit of ${MOST_ROWS} blank lines. Take them out.`);
    return records;
  }
}

/** Yields the records in batches, without blank lines. The first batch does not depend on where the chunks break. */
export async function* readRecords(
  chunks: AsyncIterable<string> | Iterable<string>,
  plan: SplitPlan,
): AsyncGenerator<TextRecord[]> {
  const splitter = new RecordSplitter(plan);
  for await (const chunk of chunks) yield* splitter.push(chunk, false);
  yield* splitter.push('', true);
}
