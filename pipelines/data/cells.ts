// What the text of one cell means.

export type DecimalMark = '.' | ',';

const MISSING = new Set(['', 'NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'null', 'NULL', '.', '?']);
/** These may be labels, so they are holes only among numbers. */
const MISSING_AMONG_NUMBERS =
  /^(?:n\.?\/?a\.?|n\.?\/?d\.?|nan|null|none|missing|unknown|\\n|[-–—]+|\.{2,3}|#[a-z/0]+[!?]|#n\/?v|#nv)$/i;
const INFINITY = /^([+-]?)inf(?:inity)?$/i;
/** `Number` also reads 0x1F, 0b1 and 0o7, which in a table are codes. */
const OTHER_BASE = /^\s*0[box]/i;

/** A sign, a currency, digits with their marks, and a percent sign, a currency or a sign after them. */
const WRITTEN = /^([+-]?)([$€£¥₹]?) ?([+-]?)([\d.,](?:[\d.,' ]*\d)?)(e[+-]?\d+)?( ?[%$€£¥₹])?(-?)$/i;
const DIGITS = {
  '.': /^(?:\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?$/,
  ',': /^(?:\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*)(?:,\d+)?$/,
};

const [MINUS, POINT, ZERO] = [...'-.0'].map((character) => character.charCodeAt(0));
/** With no more characters, the digits and their power of ten are exact, so their quotient is correctly rounded. */
const LONGEST_SHORT = 15;

/** The commonest form of number, at a few times the speed of `Number`. NaN for any other. */
function parseShort(cell: string): number {
  const isNegative = cell.charCodeAt(0) === MINUS;
  let digits = 0;
  let scale = 0;
  let count = 0;
  for (let at = isNegative ? 1 : 0; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = 10 * digits + (code - ZERO);
      scale *= 10;
      count++;
    } else if (code === POINT && scale === 0) scale = 1;
    else return NaN;
  }
  return count === 0 ? NaN : (isNegative ? -digits : digits) / (scale || 1);
}

/** A number, NaN for a spelling of "missing", or else the trimmed text. */
export function parseCell(cell: string): number | string {
  const short = cell.length <= LONGEST_SHORT ? parseShort(cell) : NaN;
  if (!Number.isNaN(short)) return short;
  const number = Number(cell);
  if (number === 0 && cell.trim() === '') return NaN;
  if (!Number.isNaN(number) && !(Number.isInteger(number) && cell.length > 2 && OTHER_BASE.test(cell))) return number;
  const text = cell.trim();
  if (MISSING.has(text)) return NaN;
  if (/^\u2212[\d.]+$/.test(text)) return parseCell(`-${text.slice(1)}`);
  const infinity = INFINITY.exec(text);
  return infinity === null ? text : Number(`${infinity[1]}Infinity`);
}

export function isMissingAmongNumbers(text: string): boolean {
  return MISSING_AMONG_NUMBERS.test(text);
}

export interface WrittenNumber {
  readonly value: number;
  readonly prefix: string;
  readonly suffix: string;
}

/** A number as people write it: 1,234.5 or 1.234,5, with a currency or a percent sign, or negative in brackets. */
export function parseWritten(text: string, mark: DecimalMark): WrittenNumber | null {
  const plain = text.normalize('NFKC').replaceAll('\u2212', '-').replaceAll('’', "'");
  const isBracketed = plain.startsWith('(') && plain.endsWith(')');
  const parts = WRITTEN.exec(isBracketed ? plain.slice(1, -1) : plain);
  if (parts === null || !DIGITS[mark].test(parts[4])) return null;
  const [, before, prefix, after, digits, exponent = '', suffix = '', last] = parts;
  const sign = `${before}${after}${last}${isBracketed ? '-' : ''}`;
  if (sign.length > 1) return null;
  const [whole, fraction = '0'] = digits.split(mark);
  return { value: Number(`${sign}${whole.replaceAll(/\D/g, '')}.${fraction}${exponent}`), prefix, suffix };
}

export function isNumberInAnyForm(text: string): boolean {
  const cell = parseCell(text);
  if (typeof cell === 'number') return !Number.isNaN(cell);
  return parseWritten(cell, '.') !== null || parseWritten(cell, ',') !== null;
}

/** Labels with the same key differ only in letter case, spacing or Unicode form. */
export function labelKey(label: string): string {
  return label.normalize('NFKC').toLowerCase().replaceAll(/ +/g, ' ');
}
