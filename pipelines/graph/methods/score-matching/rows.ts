// Checks the cells for a family, and standardises them.
import { DataError } from '../../../../kernels/errors.js';
import type { ScoreRows } from '../../../../kernels/score-matching.js';
import { refuseInfinities, warnWhere } from '../../../data/doubts.js';
import { meanAndDeviation } from '../../../data/moments.js';
import { namesOfInfinite } from '../../../data/variables.js';
import type { Job } from '../../../job.js';
import { listed, quote } from '../../../wording.js';
import type { GraphRows } from '../../graph-data.js';
import type { RowFamily, Scaling } from './families.js';

/** With two values, the loss of a column alone is unbounded or says nothing of a density. */
const LEAST_VALUES = 3;
/** A cell this many standard deviations out, with this share of its column's squares, decides its higher moments. */
const OUTLIER = { deviations: 5, share: 0.2 };

/** How a table's cells enter the loss. Held-out rows enter as the training rows did. */
export interface Frame {
  readonly family: RowFamily;
  readonly scalings: readonly Scaling[];
  readonly isUsed: readonly boolean[];
}

export function refuseUnsuitable(rows: GraphRows, cells: readonly Float64Array[], family: RowFamily): void {
  refuseInfinities(`The ${family.name} family`, namesOfInfinite(rows), 'set `family` to gaussian');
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
  const scaling = meanAndDeviation(cells);
  return scaling.deviation > 0 ? scaling : { mean: 0, deviation: 1 };
}

function warnOfOutliers(
  job: Job,
  rows: GraphRows,
  cells: readonly Float64Array[],
  { family, scalings, isUsed }: Frame,
): void {
  const hasOutlier = (j: number): boolean => {
    const { mean, deviation } = scalings[j];
    const bound = Math.max(OUTLIER.deviations, Math.sqrt(OUTLIER.share * (rows.cells.n - rows.columns[j].missing)));
    return isUsed[j] && cells[j].some((cell) => Math.abs(cell / deviation - mean / deviation) > bound);
  };
  warnWhere(
    job,
    rows.columns,
    'outlier',
    hasOutlier,
    (names) =>
      `A single outlier dominates ${names}, so the ${family.name} family may miss or invent edges there. Empty that cell, or set \`family\` to gaussian.`,
  );
}

export function chooseFrame(
  job: Job,
  rows: GraphRows,
  cells: readonly Float64Array[],
  family: RowFamily,
  copies: ReadonlySet<number>,
): Frame {
  const isUsed = rows.ranks.tallies.map((tally) => tally.length >= LEAST_VALUES);
  function leaveOut(code: string, test: (j: number) => boolean, reason: string): void {
    warnWhere(
      job,
      rows.columns,
      code,
      test,
      (names) => `The ${family.name} family gives no edge to ${names}: ${reason}.`,
    );
  }
  leaveOut(
    'too-few-values',
    (j) => !isUsed[j],
    'two values have no density. The gaussian `family` takes binary columns',
  );
  leaveOut('copied-column', (j) => isUsed[j] && copies.has(j), 'a copy of an earlier column would swamp the loss');
  const frame = { family, scalings: cells.map(scalingOf), isUsed: isUsed.map((used, j) => used && !copies.has(j)) };
  warnOfOutliers(job, rows, cells, frame);
  return frame;
}

export function standardise(cells: readonly Float64Array[], { family, scalings, isUsed }: Frame): ScoreRows {
  const columns = scalings.map(({ mean, deviation }, j) =>
    cells[j].map((cell) => (isUsed[j] ? cell / deviation - mean / deviation : NaN)),
  );
  return { columns, weights: scalings.map(family.slopeWeightOf), terms: family.terms };
}
