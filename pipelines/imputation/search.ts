// Chooses the shrinkage or the rank on held-out cells, from the simplest model up, each fit starting from the last.
import type { Factors } from '../../kernels/latent.js';
import type { Job } from '../job.js';
import type { Coding } from '../margins/coding.js';
import { type Copula, type FullCopula, formOf, gaussianOf } from './copula.js';
import { fitFull } from './em.js';
import { type Score, type Split, scoreHeldOut } from './held-out.js';
import { fitLowRank, independence } from './low-rank.js';
import { LEAST_SHRINK } from './m-step.js';
import { startFull } from './start.js';

export interface Candidate<C extends Copula> extends Score {
  /** The shrinkage or the rank. */
  readonly setting: number;
  readonly copula: C;
}

export const MOST_RANK = 100;
const RANKS = [1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 56];
/** The identity counts as so many rows for each coordinate. */
const PRIOR_ROWS = [16, 4, 1, 1 / 4, 1 / 16, 1 / 64];
const MILD_PRIOR_ROWS = 3;
const SEARCH_ITERATIONS = 30;

async function climb<C extends Copula>(
  settings: readonly number[],
  start: C,
  tryOut: (setting: number, start: C) => Promise<Candidate<C>>,
  isWorthGoingOn: (best: number, worse: number) => boolean = () => false,
): Promise<Candidate<C>> {
  let best = await tryOut(settings[0], start);
  let last = best;
  for (const setting of settings.slice(1)) {
    last = await tryOut(setting, last.copula);
    if (last.score > best.score) best = last;
    else if (!isWorthGoingOn(best.setting, setting)) break;
  }
  return best;
}

export function shrinkFor(priorRows: number, rows: number): number {
  return Math.max(LEAST_SHRINK, priorRows / (priorRows + rows));
}

/** For a table too long to need a search. It stays small beside the least residual variance, to spare near copies. */
export async function mildShrink(job: Job, start: FullCopula, rows: number): Promise<number> {
  const leastResidual = 1 / Math.max(...formOf(await gaussianOf(job, start)).tightness!);
  return shrinkFor(Math.max(1, MILD_PRIOR_ROWS * start.mean.length * leastResidual), rows);
}

export async function searchShrink(
  job: Job,
  coding: Coding,
  split: Split,
  given?: number,
): Promise<Candidate<FullCopula>> {
  job.begin('choosing the shrinkage');
  const { training } = split;
  const shrinks =
    given === undefined ? PRIOR_ROWS.map((each) => shrinkFor(each * coding.size, training.rows)) : [given];
  return climb(shrinks, await startFull(job, coding, training), async (shrink, start) => {
    const plan = { shrink, tolerance: 0.5, maxIterations: SEARCH_ITERATIONS, sweeps: 1 };
    const { copula } = await fitFull(job, coding, training, start, plan);
    return { setting: shrink, copula, ...(await scoreHeldOut(job, coding, copula, split)) };
  });
}

export function searchRank(job: Job, coding: Coding, split: Split, given?: number): Promise<Candidate<Factors>> {
  const most = Math.max(1, Math.min(coding.size, split.training.rows) / 2);
  const ranks = given === undefined ? RANKS.filter((rank) => rank <= most) : [given];
  async function tryOut(rank: number, start: Factors): Promise<Candidate<Factors>> {
    job.begin(`trying rank ${rank}`);
    const plan = { rank, tolerance: 0.02, maxIterations: SEARCH_ITERATIONS };
    const { copula } = await fitLowRank(job, coding, split.training, start, plan);
    return { setting: rank, copula, ...(await scoreHeldOut(job, coding, copula, split)) };
  }
  // Small ranks are cheap, and one more factor may be lost in the noise where two would show.
  return climb(ranks, independence(job.engine.host, coding), tryOut, (best, worse) => worse <= best + 2);
}
