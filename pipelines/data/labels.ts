// Sorts the labels of a column, and merges those that differ only in how they were typed.
import { quote } from '../wording.js';
import { labelKey } from './cells.js';
import type { Note } from './table.js';

export interface Labelling {
  readonly labels: readonly string[];
  /** The position among them of each spelling. */
  readonly positions: ReadonlyMap<string, number>;
  readonly notes: readonly Note[];
}

function compare(first: string, second: string): number {
  return first < second ? -1 : Number(first > second);
}

/** Letter case is all that sets genotypes such as AA, Aa and aa apart, and it may set identifiers apart. */
function caseMatters(counts: ReadonlyMap<string, number>, keys: ReadonlySet<string>): boolean {
  const isGenotype = (key: string): boolean => /^(?:(\p{L})\1)+$/u.test(key);
  const neverRepeats = [...counts.values()].every((count) => count === 1);
  return [...keys].every(isGenotype) || (neverRepeats && keys.size > 0.9 * counts.size);
}

/** `counts` has the cells of each spelling. The commonest spelling names a merged label. */
export function arrangeLabels(counts: ReadonlyMap<string, number>, foldsCase: boolean): Labelling {
  const spellings = Array.from(counts, ([text, count]) => ({ text, count, key: labelKey(text) }));
  const keys = new Set(spellings.map(({ key }) => key));
  const merges = foldsCase && keys.size < counts.size && !caseMatters(counts, keys);
  spellings.sort((a, b) => compare(a.key, b.key) || (merges ? b.count - a.count : 0) || compare(a.text, b.text));
  const [labels, positions] = [[] as string[], new Map<string, number>()];
  const notes: Note[] = [];
  spellings.forEach(({ text, key }, k) => {
    if (!merges || key !== spellings[k - 1]?.key) labels.push(text);
    else if (notes.length === 0)
      notes.push({ code: 'merged-labels', detail: `${quote(text)} as ${quote(labels.at(-1)!)}` });
    positions.set(text, labels.length - 1);
  });
  return { labels, positions, notes };
}
