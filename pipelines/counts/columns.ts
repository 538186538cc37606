// Reads columns of counts, and says where a Poisson copula does not suit them.
import { DataError, LimitError } from '../../kernels/errors.js';
import { type ColumnSettings, chooseColumns } from '../data/column-options.js';
import { warnOfNames, warnOfObstacles } from '../data/screening.js';
import { type Column, type Table, cellAt } from '../data/table.js';
import type { Job } from '../job.js';
import type { Cells } from '../margins/entries.js';
import { average } from '../selection/validation.js';
import { counted, listed, quote, rounded } from '../wording.js';
import { meanOf } from './estimate.js';
import { findPatterns } from './likelihood.js';

export const MOST_COUNT_COLUMNS = 10;
export const LARGEST_COUNT = 100_000;
const MOST_PATTERNS = 50_000;
/** Of the variance over the mean: how far from 1 it must be, and by how many standard errors. */
const DISPERSION = { ratio: 1.25, standardErrors: 3.5 };

export function readCounts(column: Column): Float64Array {
  const isCount = (cell: number | string | null): boolean =>
    cell === null || (Number.isInteger(Number(cell)) && Number(cell) >= 0 && Number(cell) <= LARGEST_COUNT);
  const row = column.values.findIndex((_, i) => !isCount(cellAt(column, i)));
  if (row < 0) return column.values;
  const problem = `Column ${quote(column.name)} has ${quote(String(cellAt(column, row)))} in row ${row + 1}.`;
  const remedy = `Counts are whole numbers from 0 to ${LARGEST_COUNT}. Correct the cell, or leave the column out.`;
  throw new DataError('not-counts', `${problem} ${remedy}`);
}

function warnOfDispersion(job: Job, names: readonly string[], cells: Cells): void {
  const misfits = cells.flatMap((column, j) => {
    const [observed, mean] = [column.filter((count) => !Number.isNaN(count)), meanOf(column)];
    const ratio = average(observed.map((count) => (count - mean) ** 2)) / mean;
    const isFar = Math.max(ratio, 1 / ratio) > DISPERSION.ratio;
    return isFar && Math.abs(ratio - 1) > DISPERSION.standardErrors * Math.sqrt(2 / observed.length)
      ? [{ name: names[j], ratio }]
      : [];
  });
  if (misfits.length === 0) return;
  const ratios = listed(misfits.map(({ name, ratio }) => `${rounded(ratio)} in ${quote(name)}`));
  const effect = 'That biases the correlations and their standard errors. The latent correlation assumes no margin.';
  job.warn(
    'not-poisson',
    `The variance over the mean should be 1, but is ${ratios}. ${effect}`,
    misfits.map(({ name }) => name),
  );
}

export function chooseCounts(
  job: Job,
  table: Table,
  settings: Pick<ColumnSettings, 'columns' | 'drop'>,
): { names: string[]; cells: Cells } {
  const chosen = chooseColumns(table, { ...settings, types: {}, levels: {} });
  warnOfNames(job, table);
  warnOfObstacles(
    job,
    chosen,
    chosen.map(({ role }) => role),
  );
  const names = chosen.filter(({ role }) => role === null).map(({ name }) => name);
  if (names.length < 2)
    throw new DataError(
      'too-few-columns',
      `The table has ${counted(names.length, 'usable column')}, and at least 2 are needed.`,
    );
  const instead = 'or use the latent correlation, which has no such limit';
  if (names.length > MOST_COUNT_COLUMNS)
    throw new LimitError(
      'too-large',
      `A Poisson copula takes up to ${MOST_COUNT_COLUMNS} columns, and there are ${names.length}. Choose \`columns\`, ${instead}.`,
    );
  const cells = names.map((name) => readCounts(table.find(name)));
  const empty = names.filter((_, j) => !cells[j].some((count) => count > 0));
  if (empty.length > 0)
    throw new DataError(
      'not-counts',
      `There is no count above 0 in ${listed(empty.map(quote))}. Leave it out with \`drop\`.`,
    );
  if (findPatterns(cells).counts.length > MOST_PATTERNS)
    throw new LimitError(
      'too-large',
      `A Poisson copula takes up to ${MOST_PATTERNS} different rows. Use a sample, ${instead}.`,
    );
  warnOfDispersion(job, names, cells);
  return { names, cells };
}
