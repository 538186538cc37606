// Reads new rows for some scorers, by column name.
import { DataError } from '../../kernels/errors.js';
import { Table, numericColumn } from '../data/table.js';
import { type Job, type RUN_SCHEMAS, type Reported, runJob } from '../job.js';
import type { Settings } from '../options.js';
import { expectScores } from './evaluate.js';
import { transpose } from '../../kernels/small-matrices.js';
import { rowsOf } from '../labelled-matrix.js';
import { readColumns, toRows } from '../margins/match.js';
import { listed, quote } from '../wording.js';
import { type Scorer, weightsOf } from './scorer.js';
import { type Rows, columnsOfTerms, levelOfTerm } from './terms.js';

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
  if (absent.length > 0)
    job.warn(
      'absent-column',
      `The table lacks ${listed(absent.map(quote))}: read as holes, so results are less sure.`,
      absent,
    );
}

/** An absent column is read as holes. That needs no warning if it is only a companion of those with weights. */
function readRows(job: Job, scorer: Scorer, table: Table): Rows {
  checkPresent(job, selectedColumns(scorer), table);
  const columns = columnsOfTerms(scorer.blocks.flatMap(({ terms }) => terms));
  const cells = readColumns(job, columns, table);
  const byName = new Map(columns.map(({ name }, j) => [name, cells[j]]));
  return { n: table.n, cellsOf: (name) => byName.get(name)! };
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
