// Reads new rows for some scorers, by column name.
import { DataError } from '../../kernels/errors.js';
import { Table, numericColumn } from '../data/table.js';
import { type Job, type RUN_SCHEMAS, type Reported, runJob } from '../job.js';
import type { Settings } from '../options.js';
import { expectScores } from './evaluate.js';
import { transpose } from '../../kernels/small-matrices.js';
import { rowsOf } from '../labelled-matrix.js';
import type { ModelColumn } from '../margins/columns.js';
import { readColumns, toRows } from '../margins/match.js';
import { counted, listed, quote, suggestion } from '../wording.js';
import { type Scorer, weightsOf } from './scorer.js';
import { isWild } from './standard.js';
import { type Rows, type Term, columnsOfTerms, levelOfTerm } from './terms.js';

const LEAST_ROWS_TO_JUDGE = 5;

/** A term of a model, as results show it. */
export interface Weight {
  readonly column: string;
  /** The label that it indicates in a nominal column, and otherwise null. */
  readonly level: string | null;
  readonly weight: number;
}

/** The largest first. */
export function listWeights(scorer: Scorer, output: number): Weight[] {
  return weightsOf(scorer, output).map(({ term, weight }) => ({ column: term.name, level: levelOfTerm(term), weight }));
}

export function selectedColumns(scorer: Scorer): string[] {
  return [...new Set(scorer.offsets.flatMap((_, k) => weightsOf(scorer, k).map(({ term }) => term.name)))];
}

export function checkPresent(job: Job, needed: readonly string[], table: Table): void {
  const present = new Set(table.names);
  const absent = needed.filter((name) => !present.has(name));
  if (absent.length > 0 && absent.length === needed.length) {
    const problem = `The table has none of the model's columns, which are ${listed(absent.map(quote))}.`;
    throw new DataError('unknown-column', `${problem} Give the columns those names.`);
  }
  if (absent.length === 0) return;
  const spare = table.names.filter((name) => !needed.includes(name));
  const hint = suggestion(absent[0], spare);
  const problem = `The table lacks ${listed(absent.map(quote))}: read as holes, so results are less sure.`;
  job.warn('absent-column', hint.startsWith('Did') ? `${problem} ${hint}` : problem, absent);
}

/** A few strays are usual. Most of a column outside the training range points to other units. */
function warnOfStrangeColumns(
  job: Job,
  columns: readonly ModelColumn[],
  { n, cellsOf }: Rows,
  isLinear: boolean,
): void {
  const [empty, shifted]: string[][] = [[], []];
  for (const { name, values } of n >= LEAST_ROWS_TO_JUDGE ? columns : []) {
    const observed = cellsOf(name).filter((value) => !Number.isNaN(value));
    const outside = observed.filter((value) => value < values[0] || value > values.at(-1)!);
    if (observed.length === 0) empty.push(name);
    else if (outside.length > observed.length / 2 && outside.length >= LEAST_ROWS_TO_JUDGE) shifted.push(name);
  }
  if (empty.length > 0)
    job.warn('empty-column', `There are no values in ${listed(empty.map(quote))}, so results are less sure.`, empty);
  if (shifted.length === 0) return;
  const problem = `Most values of ${listed(shifted.map(quote))} lie outside the range that the model knows`;
  job.warn(
    'out-of-range',
    `${problem}${isLinear ? '' : ', and count as its nearest end'}. Check their units.`,
    shifted,
  );
}

function warnOfWildCells(job: Job, terms: readonly Term[], { cellsOf }: Rows): void {
  const counts = terms.map(({ name, group, standard }) =>
    standard && group === null ? cellsOf(name).filter((value) => isWild(standard, value)).length : 0,
  );
  const wild = terms.filter((_, j) => counts[j] > 0);
  if (wild.length === 0) return;
  const names = wild.map(({ name }) => name);
  const cells = `${counted(
    counts.reduce((sum, count) => sum + count),
    'cell',
  )} of ${listed(names.map(quote))}`;
  const treatment = wild[0].standard!.taming === 'hide' ? 'read as holes' : 'moved to that limit';
  job.warn('wild-cells', `Beyond the model's limit for sound values, and ${treatment}: ${cells}.`, names);
}

/** An absent column is read as holes. That needs no warning if it is only a companion of those with weights. */
function readRows(job: Job, scorer: Scorer, table: Table): Rows {
  const selected = selectedColumns(scorer);
  checkPresent(job, selected, table);
  const terms = scorer.blocks.flatMap((block) => block.terms);
  const columns = columnsOfTerms(terms);
  const cells = readColumns(job, columns, table);
  const byName = new Map(columns.map(({ name }, j) => [name, cells[j]]));
  const rows = { n: table.n, cellsOf: (name: string) => byName.get(name)! };
  const [weighted, present] = [new Set(selected), new Set(table.names)];
  warnOfStrangeColumns(
    job,
    columns.filter(({ name }) => weighted.has(name) && present.has(name)),
    rows,
    terms.some(({ standard }) => standard !== undefined),
  );
  warnOfWildCells(
    job,
    terms.filter(({ name }) => weighted.has(name)),
    rows,
  );
  return rows;
}

export async function onNewRows<Result extends object>(
  data: unknown,
  settings: Settings<typeof RUN_SCHEMAS>,
  scorer: Scorer,
  work: (job: Job, rows: Rows) => Promise<Result>,
): Promise<Result & Reported> {
  const table = await toRows(data, settings.signal);
  return runJob(settings, (job) => {
    job.begin('scoring the rows');
    return work(job, readRows(job, scorer, table));
  });
}

/** A table with a column for each output, named by `prefix` and its number. */
export function tabulateScores(
  data: unknown,
  settings: Settings<typeof RUN_SCHEMAS>,
  scorer: Scorer,
  prefix: string,
): Promise<Table & Reported> {
  return onNewRows(data, settings, scorer, async (job, rows) => {
    const { means } = await expectScores(job, scorer, rows);
    const columns = rowsOf(transpose(means, rows.n), scorer.offsets.length);
    return new Table(columns.map((values, k) => numericColumn(`${prefix}${k + 1}`, values)));
  });
}
