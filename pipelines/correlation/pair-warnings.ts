// Pairs whose estimate should not be taken at face value.
import type { Pairs } from '../../kernels/contract.js';
import { ENOUGH_ROWS, warnOfInfinities } from '../data/doubts.js';
import { type Variables, namesOfInfinite } from '../data/variables.js';
import type { Job } from '../job.js';
import { counted, listed, quote } from '../wording.js';
import type { Pointwise } from './estimators.js';
import { CORRELATION_LIMIT } from './latent.js';

const MOST_NAMED_PAIRS = 4;

export function warnOfPairs(
  job: Job,
  names: readonly string[],
  pairs: Pairs,
  code: string,
  explain: (subject: string) => string,
): void {
  const { sources, targets } = pairs;
  if (sources.length === 0) return;
  const examples = Array.from(
    sources.subarray(0, MOST_NAMED_PAIRS),
    (j, e) => `${quote(names[j])} with ${quote(names[targets[e]])}`,
  );
  const involved = new Uint8Array(names.length);
  sources.forEach((source, pair) => (involved[source] = involved[targets[pair]] = 1));
  const subject = `${counted(sources.length, 'pair')} (${listed(examples, sources.length)})`;
  job.warn(
    code,
    explain(subject),
    names.filter((_, position) => involved[position]),
  );
}

/** Returns the pairs that have no estimate. */
export async function warnOfDoubtfulPairs(
  job: Job,
  variables: Variables,
  { values, shared, tau }: Pointwise,
): Promise<Pairs | null> {
  const names = variables.columns.map(({ name }) => name);
  warnOfInfinities(job, namesOfInfinite(variables));

  const extreme = await job.engine.findPairs(values, CORRELATION_LIMIT, Infinity);
  const isTied = (j: number): boolean => variables.columns[j].type !== 'continuous';
  const rare = extreme.sources.some(isTied) || extreme.targets.some(isTied) ? 'A level may be too rare to tell. ' : '';
  const causes = `${rare}If one column is derived from the other, \`drop\` one: it distorts the edges of both.`;
  if (tau === null)
    warnOfPairs(job, names, extreme, 'near-copy', (pairs) => `Correlation beyond ±0.999 for ${pairs}. ${causes}`);
  else warnOfPairs(job, names, extreme, 'clamped', (pairs) => `Correlation clamped to ±0.999 for ${pairs}. ${causes}`);
  if (shared === null) return null;

  if (variables.cells.n >= ENOUGH_ROWS) {
    const scarce = await job.engine.findPairs(shared, 2, ENOUGH_ROWS - 1);
    const explain = (pairs: string): string =>
      `Under ${ENOUGH_ROWS} shared rows for ${pairs}, so the estimate is unreliable.`;
    warnOfPairs(job, names, scarce, 'few-shared-rows', explain);
  }
  const unseen = await job.engine.findPairs(shared, 0, 1);
  const explain = (pairs: string): string =>
    `Too few rows to estimate ${pairs}: they are never seen to vary together. The correlation is set to 0, and a graph has no edge there.`;
  warnOfPairs(job, names, unseen, 'never-together', explain);
  return unseen.sources.length > 0 ? unseen : null;
}
