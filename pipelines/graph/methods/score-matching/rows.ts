// Checks the cells for a family, and standardises them.
import type { Pairs } from '../../../../kernels/contract.js';
import { DataError } from '../../../../kernels/errors.js';
import type { ScoreRows } from '../../../../kernels/score-matching.js';
import { warnOfDoubtfulPairs } from '../../../correlation/pair-warnings.js';
import { ENOUGH_ROWS } from '../../../data/doubts.js';
import { namesOfInfinite } from '../../../data/variables.js';
import { type Job, take } from '../../../job.js';
import { listed, quote } from '../../../wording.js';
import type { GraphRows } from '../../graph-data.js';
import type { RowFamily, Scaling } from './families.js';

/** With two values, the loss of a column alone is unbounded or says nothing of a density. */
const LEAST_VALUES = 3;

/** How a table's cells enter the loss. Held-out rows enter as the training rows did. */
export interface Frame {
  readonly family: RowFamily;
  readonly scalings: readonly Scaling[];
  readonly isUsed: readonly boolean[];
}

function refuseUnsuitable(rows: GraphRows, cells: readonly Float64Array[], family: RowFamily): void {
  const infinite = namesOfInfinite(rows);
  if (infinite.length > 0) {
    const problem = `The ${family.name} family cannot use the infinite values in ${listed(infinite.map(quote))}.`;
    throw new DataError('infinite-value', `${problem} Leave those cells empty, or set \`family\` to gaussian.`);
  }
  if (family.name !== 'non-negative') return;
  const negative = rows.columns.filter((_, j) => cells[j].some((cell) => cell < 0)).map(({ name }) => quote(name));
  if (negative.length === 0) return;
  const problem = `The non-negative family cannot use the negative values in ${listed(negative)}.`;
  throw new DataError(
    'negative-value',
    `${problem} Leave those columns out with \`drop\`, or choose another \`family\`.`,
  );
}

function scalingOf(cells: Float64Array): Scaling {
  const seen = cells.filter((cell) => !Number.isNaN(cell));
  // In units of the largest cell, no square overflows.
  const unit = seen.reduce((largest, cell) => Math.max(largest, Math.abs(cell)), 0);
  const mean = seen.reduce((sum, cell) => sum + cell / unit, 0) / seen.length;
  const variance = seen.reduce((sum, cell) => sum + (cell / unit - mean) ** 2, 0) / seen.length;
  return variance > 0 ? { mean: unit * mean, deviation: unit * Math.sqrt(variance) } : { mean: 0, deviation: 1 };
}

export function chooseFrame(job: Job, rows: GraphRows, cells: readonly Float64Array[], family: RowFamily): Frame {
  refuseUnsuitable(rows, cells, family);
  const isUsed = rows.ranks.tallies.map((tally) => tally.length >= LEAST_VALUES);
  const unused = rows.columns.filter((_, j) => !isUsed[j]).map(({ name }) => name);
  if (unused.length > 0) {
    const problem = `The ${family.name} family gives no edge to ${listed(unused.map(quote))}: two values have no density.`;
    job.warn('too-few-values', `${problem} The gaussian \`family\` takes binary columns.`, unused);
  }
  return { family, scalings: cells.map(scalingOf), isUsed };
}

export function standardise(cells: readonly Float64Array[], { family, scalings, isUsed }: Frame): ScoreRows {
  const columns = scalings.map(({ mean, deviation }, j) =>
    cells[j].map((cell) => (isUsed[j] ? cell / deviation - mean / deviation : NaN)),
  );
  return { columns, roots: scalings.map(family.rootOf), terms: family.terms };
}

export interface PairSurvey {
  /** Pearson's. */
  readonly correlation: Float64Array;
  readonly sharedRows: number;
  readonly hasHoles: boolean;
  /** The pairs that share too few rows for moments of the fourth order. */
  readonly scarce: Pairs | null;
}

export async function surveyPairs(job: Job, rows: GraphRows): Promise<PairSurvey> {
  const { engine } = job;
  const { n } = rows.cells;
  const size = rows.columns.length;
  const cells = await rows.cells.toDevice();
  const { values, shared } = await engine.pearson(cells);
  engine.release(cells, rows.ranks);
  await warnOfDoubtfulPairs(job, rows, { values, shared, tau: null, noise: null });
  const correlation = await take(job, values);
  if (shared === null) return { correlation, sharedRows: n, hasHoles: false, scarce: null };
  const scarce = await engine.findPairs(shared, 0, n >= ENOUGH_ROWS ? ENOUGH_ROWS - 1 : 1);
  const total = (await take(job, shared)).reduce((sum, count, at) => (at % (size + 1) === 0 ? sum : sum + count), 0);
  return { correlation, sharedRows: total / (size * (size - 1)), hasHoles: true, scarce };
}
