// A spreadsheet runs text that starts with one of these characters. A leading apostrophe keeps it text.
const RUNNABLE = /^'*[=+\-@\t\r]/;

export function guardFormula(text: string): string {
  return RUNNABLE.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && RUNNABLE.test(text) ? text.slice(1) : text;
}
