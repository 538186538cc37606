// Reads new rows for some scorers, by column name.
import { DataError } from '../../kernels/errors.js';
import type { Table } from '../data/table.js';
import type { Job } from '../job.js';
import { readColumns } from '../margins/match.js';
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

/** An absent column is read as holes. That needs no warning if it is only a companion of those with weights. */
export function readRows(job: Job, scorer: Scorer, table: Table): Rows {
  const needed = [...new Set(scorer.offsets.flatMap((_, k) => weightsOf(scorer, k).map(({ term }) => term.name)))];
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
  const columns = columnsOfTerms(scorer.blocks.flatMap(({ terms }) => terms));
  const cells = readColumns(job, columns, table);
  return { n: table.n, cells: new Map(columns.map(({ name }, j) => [name, cells[j]])) };
}
