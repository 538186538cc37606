// Collects the cells of one column, and decides at the end whether they are numbers or labels.
import { type Column, numericColumn } from './table.js';

const MISSING = new Set(['', 'NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'null', 'NULL', '.', '?']);
const INFINITY = /^([+-]?)inf(?:inity)?$/i;
/** `Number` also reads 0x1F, 0b1 and 0o7, which in a table are codes. */
const OTHER_BASE = /^\s*0[box]/i;
/** Text in up to this share of a column of numbers is taken for a mistake. */
const TYPO_SHARE = 0.1;

/** A number, NaN for a spelling of "missing", or else the trimmed text. */
export function parseCell(cell: string): number | string {
  const number = Number(cell);
  if (number === 0 && cell.trim() === '') return NaN;
  if (!Number.isNaN(number) && !(Number.isInteger(number) && cell.length > 2 && OTHER_BASE.test(cell))) return number;
  const text = cell.trim();
  if (MISSING.has(text)) return NaN;
  if (/^\u2212[\d.]+$/.test(text)) return parseCell(`-${text.slice(1)}`);
  const infinity = INFINITY.exec(text);
  return infinity === null ? text : Number(`${infinity[1]}Infinity`);
}

export class ColumnBuilder {
  private values: Float64Array;
  private length = 0;
  /** Marks the rows whose value is a position in `texts`. Made when the first text comes. */
  private isText: Uint8Array | null = null;
  private readonly texts = new Map<string, number>();
  private firstText: Column['typo'] = null;
  private readonly describePlace: (row: number) => string;

  /** `describePlace` is asked while that row is being added. */
  constructor(capacity: number, describePlace: (row: number) => string) {
    this.values = new Float64Array(Math.max(1, capacity));
    this.describePlace = describePlace;
  }

  add(cell: number | string): void {
    if (this.length === this.values.length) this.grow();
    this.values[this.length] = typeof cell === 'number' ? cell : this.addText(cell);
    this.length++;
  }

  finish(name: string): Column {
    const values = this.length === this.values.length ? this.values : this.values.slice(0, this.length);
    const { isText } = this;
    if (isText === null) return numericColumn(name, values);

    const numbers = values.filter((value, row) => !isText[row] && !Number.isNaN(value));
    const textCount = isText.reduce((sum, flag) => sum + flag, 0);
    const isMostlyNumbers = textCount <= Math.max(1, TYPO_SHARE * (numbers.length + textCount));
    const hasTypo = isMostlyNumbers && numbers.some((number) => number !== numbers[0]);

    const texts = [...this.texts.keys()];
    const labels = [...new Set([...texts, ...Array.from(new Set(numbers), String)])].toSorted();
    const positions = new Map(labels.map((label, position) => [label, position]));
    const codes = values.map((value, row) => positions.get(isText[row] ? texts[value] : String(value)) ?? NaN);
    return { name, values: codes, labels, typo: hasTypo ? this.firstText : null };
  }

  private addText(text: string): number {
    this.isText ??= new Uint8Array(this.values.length);
    this.isText[this.length] = 1;
    this.firstText ??= { place: this.describePlace(this.length), text };
    // A slice of a string keeps the whole of it alive, which here would be the file.
    if (!this.texts.has(text)) this.texts.set(structuredClone(text), this.texts.size);
    return this.texts.get(text)!;
  }

  private grow(): void {
    const { values, isText } = this;
    this.values = new Float64Array(2 * values.length);
    this.values.set(values);
    if (isText === null) return;
    this.isText = new Uint8Array(this.values.length);
    this.isText.set(isText);
  }
}
