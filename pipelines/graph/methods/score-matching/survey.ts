// What the pairs of columns show before any loss is formed.
import type { Pairs } from '../../../../kernels/contract.js';
import { meanOffDiagonal } from '../../../../kernels/small-matrices.js';
import { CORRELATION_LIMIT } from '../../../correlation/latent.js';
import { warnOfDoubtfulPairs } from '../../../correlation/pair-warnings.js';
import { ENOUGH_ROWS } from '../../../data/doubts.js';
import { type Job, take } from '../../../job.js';
import type { GraphRows } from '../../graph-data.js';

export interface PairSurvey {
  /** Pearson's. */
  readonly correlation: Float64Array;
  readonly sharedRows: number;
  readonly hasHoles: boolean;
  /** The pairs that share too few rows for moments of the fourth order. */
  readonly scarce: Pairs | null;
  /** The columns that repeat an earlier one, on enough rows to tell. */
  readonly copies: ReadonlySet<number>;
}

export async function surveyPairs(job: Job, rows: GraphRows): Promise<PairSurvey> {
  const { engine } = job;
  const { n } = rows.cells;
  const size = rows.columns.length;
  const cells = await rows.cells.toDevice();
  const { values, shared } = await engine.pearson(cells);
  engine.release(cells, rows.ranks);
  await warnOfDoubtfulPairs(job, rows, { values, shared, tau: null, noise: null });
  const extreme = await engine.findPairs(values, CORRELATION_LIMIT, Infinity);
  const counts = shared && (await engine.readPairs(shared, extreme));
  const copies = new Set(extreme.targets.filter((_, e) => (counts?.[e] ?? n) >= ENOUGH_ROWS));
  const correlation = await take(job, values);
  if (shared === null) return { correlation, sharedRows: n, hasHoles: false, scarce: null, copies };
  const scarce = await engine.findPairs(shared, 0, n >= ENOUGH_ROWS ? ENOUGH_ROWS - 1 : 1);
  const sharedRows = meanOffDiagonal(await take(job, shared), size);
  return { correlation, sharedRows, hasHoles: true, scarce, copies };
}
