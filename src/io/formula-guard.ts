// A spreadsheet runs text that starts with one of these characters. A leading apostrophe keeps it text.
import { isNumberInAnyForm } from '../../pipelines/data/cells.js';

const RUNNABLE = /^'*[=+\-@\t\r]/;

export function guardFormula(text: string): string {
  return RUNNABLE.test(text) && !isNumberInAnyForm(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text[0] === "'" && RUNNABLE.test(text) ? text.slice(1) : text;
}
