// Reads the texts of a column as numbers, if that is what they are. The whole column settles what a mark means.
import { quote } from '../wording.js';
import { type DecimalMark, type WrittenNumber, isMissingAmongNumbers, parseWritten } from './cells.js';
import type { Note, NumberStyle } from './table.js';

export interface DecimalRule {
  /** Null while nothing speaks for either. */
  readonly decimal: DecimalMark | null;
  readonly isDecimalGiven: boolean;
}

export interface TextReading {
  /** For each text: its number, NaN for a hole, or null if it is neither. */
  readonly numbers: readonly (number | null)[];
  readonly style: NumberStyle;
  readonly notes: readonly Note[];
}

/** What the column's plain numbers are like. */
export interface Company {
  readonly hasFraction: boolean;
  readonly hasNonzero: boolean;
}

/** So many texts without a number end the attempt, which spares columns of labels. */
const MOST_FAILURES_AT_START = 50;

function parseAll(texts: readonly string[], mark: DecimalMark): (WrittenNumber | null)[] {
  const first = texts.slice(0, MOST_FAILURES_AT_START);
  return first.some((text) => parseWritten(text, mark)) ? texts.map((text) => parseWritten(text, mark)) : [];
}

function countRead(parsed: readonly (WrittenNumber | null)[]): number {
  return parsed.reduce((count, number) => count + Number(number !== null), 0);
}

function unitOf({ prefix, suffix }: WrittenNumber): string {
  return `${prefix}${suffix.trim()}`;
}

export function readTexts(texts: readonly string[], rule: DecimalRule, company: Company): TextReading {
  const usual = rule.decimal ?? '.';
  const other = usual === '.' ? ',' : '.';
  const asUsual = parseAll(texts, usual);
  const asOther = rule.isDecimalGiven || company.hasFraction ? [] : parseAll(texts, other);
  const isOther = countRead(asOther) > countRead(asUsual);
  const parsed = isOther ? asOther : asUsual;
  const withUnit = parsed.find((number) => number !== null && unitOf(number) !== '');
  const numbers = texts.map((text, k) => {
    const number = parsed[k];
    if (!number) return isMissingAmongNumbers(text) ? NaN : null;
    // Two currencies cannot be compared.
    return unitOf(number) === '' || unitOf(number) === unitOf(withUnit!) ? number.value : null;
  });

  const notes: Note[] = [];
  const isOpen = isOther || (rule.decimal === null && countRead(asOther) === countRead(asUsual));
  const guessed = isOpen ? parsed.findIndex((number, k) => number && asUsual[k]?.value !== asOther[k]?.value) : -1;
  if (guessed >= 0) notes.push({ code: 'guessed-decimal', detail: `${quote(texts[guessed])} as ${numbers[guessed]}` });
  const hole = numbers.findIndex((number) => Number.isNaN(number));
  if (hole >= 0) notes.push({ code: 'guessed-missing', detail: quote(texts[hole]) });
  if (withUnit && unitOf(withUnit) === '%' && company.hasNonzero)
    notes.push({ code: 'mixed-percent', detail: `${withUnit.value}% as ${withUnit.value}` });
  const { prefix, suffix } = withUnit ?? { prefix: '', suffix: '' };
  return { numbers, notes, style: { decimal: isOther ? other : usual, prefix, suffix } };
}
