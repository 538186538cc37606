// Columns that can be used, but probably should not be, or not as they are.
import { DataError } from '../../kernels/errors.js';
import type { Job } from '../job.js';
import { listed, quote } from '../wording.js';

import { isCounter } from './source.js';
import type { Variables } from './variables.js';

/** With fewer rows than this, an estimate can be almost anything. */
export const ENOUGH_ROWS = 10;
const ENOUGH_VARYING_ROWS = 5;

/** One warning for all the columns that pass the test, if any do. `explain` gets their names as a list in words. */
export function warnWhere(
  job: Job,
  columns: readonly { readonly name: string }[],
  code: string,
  test: (position: number) => boolean,
  explain: (names: string) => string,
): void {
  const names = columns.filter((_, position) => test(position)).map(({ name }) => name);
  if (names.length > 0) job.warn(code, explain(listed(names.map(quote))), names);
}

function describeCounters(names: string): string {
  return `The rows are counted by ${names}. If that is an identifier, leave it out with \`drop\`.`;
}

export function warnOfCounters(job: Job, names: readonly string[], cells: readonly Float64Array[]): void {
  const counters = names.filter((_, j) => cells[j].length >= ENOUGH_ROWS && isCounter(cells[j]));
  if (counters.length > 0) job.warn('row-counter', describeCounters(listed(counters.map(quote))), counters);
}

export function warnOfInfinities(job: Job, names: readonly string[]): void {
  if (names.length === 0) return;
  const problem = `Infinite values in ${listed(names.map(quote))} rank above or below all others.`;
  job.warn('infinite-value', `${problem} Empty them if they are mistakes.`, names);
}

/** `alternative` completes "Leave those cells empty, or". */
export function refuseInfinities(subject: string, names: readonly string[], alternative?: string): void {
  if (names.length === 0) return;
  const problem = `${subject} cannot use the infinite values in ${listed(names.map(quote))}.`;
  throw new DataError(
    'infinite-value',
    `${problem} Leave those cells empty${alternative ? `, or ${alternative}` : ''}.`,
  );
}

export function warnOfDoubtfulColumns(job: Job, { columns, cells, ranks }: Variables): void {
  const { n } = cells;
  if (cells.looksLikeMatrix()) {
    const problem = 'The table is square and symmetric, but was read as rows of data.';
    job.warn('looks-like-matrix', `${problem} For the graph of a correlation matrix, give \`matrix\` and \`n\`.`);
  }
  if (n < ENOUGH_ROWS) return job.warn('few-rows', `With only ${n} rows, every estimate is unreliable.`);

  const hardlyVaries = (j: number): boolean => {
    const tally = ranks.tallies[j];
    return tally.length <= ENOUGH_VARYING_ROWS && n - columns[j].missing - Math.max(...tally) < ENOUGH_VARYING_ROWS;
  };
  warnWhere(
    job,
    columns,
    'rare-level',
    hardlyVaries,
    (names) =>
      `Under ${ENOUGH_VARYING_ROWS} rows differ from the commonest value in ${names}, so the correlations there are unreliable.`,
  );
  warnWhere(job, columns, 'row-counter', cells.isCounter, describeCounters);
}
