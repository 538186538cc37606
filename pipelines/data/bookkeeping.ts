// Recognises dates and identifiers, which say where a row is from and are no measurement of it.
import type { Column } from './table.js';

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?';
const DAYS = [
  String.raw`\d{4}[-/.]\d\d?[-/.]\d\d?`,
  String.raw`\d{4}-(?:[01]\d|q[1-4]|w\d\d)`,
  String.raw`\d\d?[-/]\d\d?[-/](?:\d\d){1,2}|\d\d?\.\d\d?\.\d{4}|\d\d\.\d\d\.\d\d`,
  String.raw`(?:\d\d?[-. ]+)?${MONTH}[- ]+(?:\d\d?,? )?(?:\d\d){1,2}`,
];
const TIME = String.raw`\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?`;
const DATE = new RegExp(`^(?:(?:${DAYS.join('|')})(?:[t ,]+${TIME})?|${TIME})$`, 'i');

const DATE_NAME = /\b(?:date|datetime|timestamp|dob)\b/;
/** The ranges of spreadsheet days, of yyyymmdd, and of seconds or milliseconds since 1970. */
const DATE_CODES = [
  [10_000, 80_000],
  [19_000_101, 21_000_101],
  [1e8, 5e12],
];
const IDENTIFIER_NAME = /^id\b|\b(?:id|uuid|identifier)$/;
const COUNTER_NAME =
  /^(?:index|idx|row|rownames|row names|no|nr|number|obs|case|subject|participant|patient|respondent|unnamed 0|index level \d|#)$/;
const LEAST_IDENTIFIERS = 10;
const LABELS_TRIED = 200;

/** patientID and patient_id both become "patient id". */
function wordsOf(name: string): string {
  return name
    .replaceAll(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replaceAll(/[\s_.:-]+/g, ' ')
    .trim();
}

function isDate({ name, labels, values }: Column): boolean {
  if (labels !== null) {
    const tried = labels.filter((_, k) => k % Math.ceil(labels.length / LABELS_TRIED) === 0);
    return tried.filter((label) => DATE.test(label)).length >= 0.9 * tried.length;
  }
  const fits = ([least, most]: number[]): boolean => values.every((value) => !(value < least || value > most));
  return DATE_NAME.test(wordsOf(name)) && values.some(Number.isFinite) && DATE_CODES.some(fits);
}

function isIdentifier({ name, labels, values, typo }: Column): boolean {
  const words = wordsOf(name);
  const isNamedSo = IDENTIFIER_NAME.test(words);
  if (labels === null && !isNamedSo && !COUNTER_NAME.test(words)) return false;
  const observed = values.filter((value) => !Number.isNaN(value));
  const distinct = labels?.length ?? new Set(observed).size;
  const neverRepeats = distinct === observed.length && distinct > 2;
  if (!observed.every(Number.isInteger)) return false;
  // A few identifiers that repeat may as well be a scale or a group.
  if (isNamedSo) return neverRepeats || distinct > LEAST_IDENTIFIERS;
  if (labels === null) return neverRepeats;
  return neverRepeats && distinct >= LEAST_IDENTIFIERS && typo === null && labels.every((label) => !/\s/.test(label));
}

export function findBookkeeping(column: Column): 'date' | 'identifier' | null {
  return isDate(column) ? 'date' : isIdentifier(column) ? 'identifier' : null;
}
