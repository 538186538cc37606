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
