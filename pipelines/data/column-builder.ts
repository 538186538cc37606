// Collects the cells of one column, and decides at the end whether they are numbers or labels.
import { concatenate } from '../../kernels/small-vectors.js';
import { parseCell } from './cells.js';
import { arrangeLabels } from './labels.js';
import { type Column, numericColumn } from './table.js';
import { type DecimalRule, readTexts } from './written-numbers.js';

export interface CellRules extends DecimalRule {
  /** Further cells that are holes, as `parseCell` gives them. */
  readonly missing: ReadonlySet<number | string>;
  readonly foldsCase: boolean;
}

export const PLAIN_RULES: CellRules = { decimal: null, isDecimalGiven: false, missing: new Set(), foldsCase: false };

/** Text in up to this share of a column of numbers is taken for a mistake. */
const TYPO_SHARE = 0.1;
/** Blocks are never copied while a column grows, so it needs at most twice its size. */
const LARGEST_BLOCK = 2 ** 15;
const NOTHING = new Float64Array(0);

function placeOf(places: Map<string, number>, text: string): number {
  // A slice of a string keeps the whole of it alive, which here would be the file.
  return places.get(text) ?? places.set(structuredClone(text), places.size).size - 1;
}

export class ColumnBuilder {
  private fullBlocks: Float64Array[] = [];
  private block: Float64Array;
  private used = 0;
  private length = 0;
  private hasFraction = false;
  /** Marks the rows whose value is a position in `texts`. Both are made when the first text comes. */
  private isText: Uint8Array | null = null;
  private texts: Map<string, number> | null = null;
  private readonly describePlace: (row: number) => string;
  private readonly rules: CellRules;

  constructor(capacity: number, describePlace: (row: number) => string, rules = PLAIN_RULES) {
    this.block = new Float64Array(Math.max(1, capacity));
    this.describePlace = describePlace;
    this.rules = rules;
  }

  /** A cell as it was written. */
  read(text: string): void {
    const { decimal, missing } = this.rules;
    if (missing.size > 0 && missing.has(text.trim())) return this.add(NaN);
    if (this.texts?.has(text)) return this.add(text);
    if (decimal !== ',') return this.add(parseCell(text));
    // A point may part thousands, which only the whole column can tell.
    const number = text.includes('.') ? NaN : parseCell(text.replace(',', '.'));
    if (typeof number === 'number' && !Number.isNaN(number)) return this.add(number);
    const cell = parseCell(text);
    this.add(Number.isNaN(cell) ? cell : text.trim());
  }

  add(given: number | string): void {
    const cell = this.rules.missing.size > 0 && this.rules.missing.has(given) ? NaN : given;
    if (this.used === this.block.length) this.grow();
    if (typeof cell === 'number') this.hasFraction ||= cell > Math.floor(cell);
    this.block[this.used++] = typeof cell === 'number' ? cell : this.addText(cell);
    this.length++;
  }

  /** It leaves the builder empty. */
  finish(name: string): Column {
    const values = this.takeValues();
    const { isText, texts, rules } = this;
    this.isText = this.texts = null;
    if (texts !== null) return this.resolve(name, values, isText!, texts);
    const column = numericColumn(name, values);
    return rules.decimal === ',' ? { ...column, style: { decimal: ',', prefix: '', suffix: '' } } : column;
  }

  private resolve(name: string, values: Float64Array, isText: Uint8Array, places: Map<string, number>): Column {
    const texts = [...places.keys()];
    const hasNumbers = values.some((value, row) => !isText[row] && !Number.isNaN(value));
    const hasNonzero = hasNumbers && values.some((value, row) => !isText[row] && Math.abs(value) > 0);
    const reading = readTexts(texts, this.rules, { hasFraction: this.hasFraction, hasNonzero });
    const isAllLabels = !hasNumbers && reading.numbers.every((number) => number === null);
    if (isAllLabels) return { name, typo: null, ...this.label(values, texts) };
    const isStray = (row: number): boolean => isText[row] === 1 && reading.numbers[values[row]] === null;
    const numbers = values.map((value, row) => {
      const number = isText[row] ? (reading.numbers[value] ?? NaN) : value;
      return this.rules.missing.has(number) ? NaN : number;
    });
    let [read, strays] = [0, 0];
    for (let row = 0; row < values.length; row++) {
      read += Number(!Number.isNaN(numbers[row]));
      strays += Number(isStray(row));
    }
    const first = numbers.find((number) => !Number.isNaN(number));
    const varies = numbers.some((number) => Math.abs(number - first!) > 0);
    const hasGuessedHoles = reading.numbers.some((number) => Number.isNaN(number));
    if (strays === 0 && read > 0 && (varies || !hasGuessedHoles))
      return { ...numericColumn(name, numbers), style: reading.style, notes: reading.notes };

    const stray =
      varies && strays <= Math.max(1, TYPO_SHARE * (read + strays)) ? values.findIndex((_, row) => isStray(row)) : -1;
    const typo = stray < 0 ? null : { place: this.describePlace(stray), text: texts[values[stray]] };
    values.forEach(
      (value, row) => isText[row] || Number.isNaN(value) || (values[row] = placeOf(places, String(value))),
    );
    return { name, typo, ...this.label(values, [...places.keys()]) };
  }

  /** `values` are positions among `texts`, and become positions among the labels. */
  private label(values: Float64Array, texts: readonly string[]): Pick<Column, 'values' | 'labels' | 'notes'> {
    const counts = new Int32Array(texts.length);
    for (let row = 0; row < values.length; row++) if (values[row] >= 0) counts[values[row]]++;
    const { labels, positions, notes } = arrangeLabels(
      new Map(texts.map((text, k) => [text, counts[k]])),
      this.rules.foldsCase,
    );
    const moved = texts.map((text) => positions.get(text)!);
    for (let row = 0; row < values.length; row++) if (values[row] >= 0) values[row] = moved[values[row]];
    return { labels, notes, values };
  }

  private addText(text: string): number {
    if (this.length >= (this.isText?.length ?? 0)) {
      const marks = new Uint8Array(2 * this.length + 16);
      marks.set(this.isText ?? []);
      this.isText = marks;
    }
    this.isText![this.length] = 1;
    return placeOf((this.texts ??= new Map()), text);
  }

  private grow(): void {
    this.fullBlocks.push(this.block);
    this.block = new Float64Array(Math.max(8, Math.min(LARGEST_BLOCK, this.length >> 1)));
    this.used = 0;
  }

  private takeValues(): Float64Array {
    const blocks = [...this.fullBlocks, this.block.subarray(0, this.used)];
    const isExact = this.fullBlocks.length === 0 && this.used === this.block.length;
    [this.fullBlocks, this.block] = [[], NOTHING];
    return isExact ? blocks[0] : concatenate(blocks);
  }
}
