// From a table to the typed, ranked columns that an estimator works on.
import type { Ranks, Tally } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import { pickValues, sumOf } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { counted, listed, quote } from '../wording.js';
import { type ChosenColumn, type ColumnSettings, chooseColumns } from './column-options.js';
import { type Kind, declaredKind, inferKind } from './column-types.js';
import { describeTypo, findObstacle, holdsCategories, warnOfNames, warnOfObstacles } from './screening.js';
import { type Cells, type Source, hostCells } from './source.js';

/** A column as it was used. */
export interface ColumnSummary extends Kind {
  readonly name: string;
  /** Its labels from low to high, or null for a column of numbers. */
  readonly levels: readonly string[] | null;
  readonly distinct: number;
  readonly missing: number;
}

export interface Variables {
  readonly columns: readonly ColumnSummary[];
  readonly cells: Cells;
  /** The caller releases them. */
  readonly ranks: Ranks;
  /** Where rows repeat, as in a bootstrap sample: the row of the table that each is a copy of. Copies are adjacent. */
  readonly origins?: Int32Array;
}

const LEAST_ROWS = 3;

export async function rankCells(job: Job, cells: Cells): Promise<Ranks> {
  job.begin('ranking');
  const data = await cells.toDevice();
  const ranks = await job.engine.rank(data);
  job.engine.release(data);
  return ranks;
}

/** The same columns on some of the rows, ranked anew. Their summaries still describe all rows. */
export async function variablesOnRows(
  job: Job,
  { columns, cells, origins }: Omit<Variables, 'ranks'>,
  rows: Int32Array,
): Promise<Variables> {
  const picked = (await cells.toHost()).map((values) => pickValues(values, rows));
  const some = hostCells(job, picked);
  return {
    columns,
    cells: some,
    ranks: await rankCells(job, some),
    origins: origins && rows.map((row) => origins[row]),
  };
}

/** Some of the columns, ranked anew. */
export async function variablesAt(
  job: Job,
  { columns, cells }: Omit<Variables, 'ranks'>,
  positions: Int32Array,
): Promise<Variables> {
  const all = await cells.toHost();
  const some = hostCells(
    job,
    Array.from(positions, (j) => all[j]),
  );
  return { columns: Array.from(positions, (j) => columns[j]), cells: some, ranks: await rankCells(job, some) };
}

export function kindOf({ name, declared, isOrdered }: ChosenColumn, tally: Tally): Kind {
  if (declared === 'binary' && tally.length > 2) {
    const problem = `Column ${quote(name)} cannot be binary: it has ${tally.length} distinct values.`;
    throw new DataError('not-binary', `${problem} Make it ordinal with \`types\`, or recode it.`);
  }
  if (declared !== null) return declaredKind(declared, tally);
  return isOrdered && tally.length > 2 ? declaredKind('ordinal', tally) : inferKind(tally);
}

export function summarise(column: ChosenColumn, tally: Tally, n: number): ColumnSummary {
  const { name, labels } = column;
  return {
    name,
    ...kindOf(column, tally),
    levels: labels,
    distinct: tally.length,
    missing: n - sumOf(tally),
  };
}

export function checkEnoughRows(n: number): void {
  if (n >= LEAST_ROWS) return;
  throw new DataError('too-few-rows', `The table has ${counted(n, 'row')}, and at least ${LEAST_ROWS} are needed.`);
}

function checkEnoughColumns(chosen: readonly ChosenColumn[], usable: readonly ChosenColumn[]): void {
  if (usable.length >= 2) return;
  const others = chosen.filter((column) => !usable.includes(column));
  const reasons = listed(others.map((column) => `${quote(column.name)} (${findObstacle(column)})`));
  const detail = others.length > 0 ? ` Left out: ${reasons}.` : '';
  const advice = chosen.length === 1 ? 'Check the separator, or choose more columns.' : 'Order labels with `levels`.';
  throw new DataError(
    'too-few-columns',
    `The table has ${counted(usable.length, 'usable column')}, and at least 2 are needed.${detail} ${advice}`,
  );
}

/** `squares` is the number of matrices of all pairs that the caller will hold at once. */
export async function prepareVariables(
  job: Job,
  source: Source,
  settings: ColumnSettings,
  squares: number,
  { admitsNominal = false } = {},
): Promise<Variables> {
  checkEnoughRows(source.n);
  const { table, cellsOf } = await source.open(job);
  const given = chooseColumns(table, settings);
  const isAdmitted = (column: ChosenColumn): boolean =>
    admitsNominal && findObstacle(column) === 'nominal' && holdsCategories(column);
  const chosen = given.map((column) => (isAdmitted(column) ? { ...column, declared: 'nominal' as const } : column));
  const obstacles = given.map((column) => (isAdmitted(column) ? null : findObstacle(column)));
  if (obstacles.includes('typo')) throw new DataError('typo', describeTypo(chosen[obstacles.indexOf('typo')]));
  const usable = chosen.filter((_, position) => obstacles[position] === null);
  checkEnoughColumns(chosen, usable);
  job.engine.checkFits(usable.length, source.n, squares);
  warnOfNames(job, table);
  warnOfObstacles(job, chosen, obstacles);

  const cells = cellsOf(usable);
  const ranks = await rankCells(job, cells);
  return {
    columns: usable.map((column, position) => summarise(column, ranks.tallies[position], cells.n)),
    cells,
    ranks,
  };
}

export function namesOfInfinite({ columns, cells }: Variables): string[] {
  return columns.filter((_, position) => cells.hasInfinity(position)).map(({ name }) => name);
}
