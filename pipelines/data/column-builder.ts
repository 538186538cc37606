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
    if (texts !== null) return this.resolve(name, values, isText!, [...texts.keys()]);
    const column = numericColumn(name, values);
    return rules.decimal === ',' ? { ...column, style: { decimal: ',', prefix: '', suffix: '' } } : column;
  }

  private resolve(name: string, values: Float64Array, isText: Uint8Array, texts: readonly string[]): Column {
    const hasNonzero = values.some((value, row) => !isText[row] && Math.abs(value) > 0);
    const reading = readTexts(texts, this.rules, { hasFraction: this.hasFraction, hasNonzero });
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
    return { name, typo, ...this.label(values, (row) => (isText[row] ? texts[values[row]] : String(values[row]))) };
  }

  private label(values: Float64Array, textAt: (row: number) => string): Pick<Column, 'values' | 'labels' | 'notes'> {
    const counts = new Map<string, number>();
    values.forEach((value, row) => Number.isNaN(value) || counts.set(textAt(row), (counts.get(textAt(row)) ?? 0) + 1));
    const { labels, positions, notes } = arrangeLabels(counts, this.rules.foldsCase);
    return {
      labels,
      notes,
      values: values.map((value, row) => (Number.isNaN(value) ? NaN : positions.get(textAt(row))!)),
    };
  }

  private addText(text: string): number {
    if (this.length >= (this.isText?.length ?? 0)) {
      const marks = new Uint8Array(2 * this.length + 16);
      marks.set(this.isText ?? []);
      this.isText = marks;
    }
    this.isText![this.length] = 1;
    const texts = (this.texts ??= new Map());
    // A slice of a string keeps the whole of it alive, which here would be the file.
    if (!texts.has(text)) texts.set(structuredClone(text), texts.size);
    return texts.get(text)!;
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
