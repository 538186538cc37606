// Phrases for messages. Option names go in backticks, which the command line turns into flags.
import { closest, distance } from 'fastest-levenshtein';

const MOST_LISTED = 8;
const LONGEST_QUOTE = 80;

export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** Hides the user and the password of any URL in the text. */
export function withoutPasswords(text: string): string {
  return text.replaceAll(/(\w:\/\/).*@/g, '$1***@');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few items and the number of the rest. Pass `total` when `items` are only the first of them. */
export function listed(items: readonly string[], total = items.length): string {
  const shown = items.slice(0, MOST_LISTED);
  return total > shown.length ? `${shown.join(', ')} and ${total - shown.length} more` : shown.join(', ');
}

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** A whole number keeps all of its digits. */
export function sixDigits(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

/** Points to the known name that was probably meant, or else lists the known names. */
export function suggestion(given: string, known: readonly string[], show: (name: string) => string = quote): string {
  if (known.length === 0) return '';
  const lowered = known.map((name) => name.toLowerCase());
  const longer = given.length > 2 ? lowered.find((name) => name.startsWith(given.toLowerCase())) : undefined;
  const nearest = longer ?? closest(given.toLowerCase(), lowered);
  const isNear = longer !== undefined || distance(given.toLowerCase(), nearest) <= Math.max(2, given.length / 2);
  return isNear ? `Did you mean ${show(known[lowered.indexOf(nearest)])}?` : `Choose from ${listed(known.map(show))}.`;
}
