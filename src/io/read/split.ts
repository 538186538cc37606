// Splits delimited text into cells.
import Papa from 'papaparse';

/** As a separator, it stands for any run of spaces and tabs. */
export const BLANKS = ' ';

export interface Parsed {
  readonly data: string[][];
  readonly errors: readonly { row: number }[];
  readonly meta: { cursor: number };
}

const WORD = /"(?:[^"\\\n]|""|\\.)*"(?![^ \t])|[^ \t]+/g;

/** The words of a line as they were written. R puts a backslash before a quote within quotes. */
export function wordsOf(line: string): string[] {
  return line.match(WORD) ?? [''];
}

function unquote(word: string): string {
  return /^".*"$/.test(word) ? word.slice(1, -1).replaceAll(/["\\]"/g, '"') : word;
}

function splitAtBlanks(text: string, isWhole: boolean): Parsed {
  const cursor = isWhole ? text.length : text.lastIndexOf('\n') + 1;
  const lines = text.slice(0, cursor).split('\n');
  if (!isWhole) lines.pop();
  const data = lines.map((line) => (line.includes('"') ? wordsOf(line).map(unquote) : wordsOf(line)));
  return { data, errors: [], meta: { cursor } };
}

/** Unless the text `isWhole`, its last record is left for later. */
export function splitText(text: string, separator: string, isWhole: boolean): Parsed {
  if (separator === BLANKS) return splitAtBlanks(text, isWhole);
  return new Papa.Parser({ delimiter: separator, newline: '\n' }).parse(text, 0, !isWhole) as Parsed;
}

/** A fence comes along when a table is copied from a chat or a README. */
export function isBlankLine(cells: readonly string[]): boolean {
  return cells.length === 1 && /^\s*(?:```\w*|\cZ)?\s*$/.test(cells[0]);
}

/** The number of cells that most of the text has in a record. */
export function usualWidth(rows: readonly (readonly string[])[]): number {
  const cellsByWidth = new Map<number, number>();
  for (const { length } of rows) cellsByWidth.set(length, (cellsByWidth.get(length) ?? 0) + length);
  return [...cellsByWidth].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0])[0];
}

/** Finds parsed cells again in the text, for a record that starts at `start`. */
export function writtenCells(text: string, start: number, cells: readonly string[], separator: string): string[] {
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
