// EM for the full model, on all rows at once or in mini-batches (Zhao 2022, chapters 2 and 5).
import type { Moments } from '../../kernels/latent.js';
import type { Job } from '../job.js';
import { dealRows } from '../selection/folds.js';
import { type Coding, encode } from '../margins/coding.js';
import { leapAfter } from './acceleration.js';
import { type Fit, type FullCopula, formOf, gaussianOf, withRows } from './copula.js';
import { type Cells, type Entries, readEntries } from '../margins/entries.js';
import { maximise, settle } from './m-step.js';

export interface EmPlan {
  readonly shrink: number;
  /** For the distance that a mean or a covariance still has to go, in its standard errors. */
  readonly tolerance: number;
  readonly maxIterations: number;
  /** Over each row's intervals. One is as good for point estimates, and two settle the correlations. */
  readonly sweeps: number;
}

const BATCH_SWEEPS = 2;

/** Batch t has the weight 5 / (5 + t). */
const STEP_DELAY = 5;

/** Past so many rows, a mini-batch fit does not ask for more digits. */
const MOST_COUNTED_ROWS = 5000;
/** The first leaps are short, since the first steps say little about the rate. */
const FIRST_LEAP = 4;
const PRIOR = { rowsEach: 4, enoughEach: 10 };

/** For each coordinate. A column with far fewer values than the others would be overfitted at their shrinkage. */
function shrinksOf({ columns, size }: Coding, { rows, columns: seen }: Entries, shrink: number): Float64Array {
  const counts = new Int32Array(columns.length);
  for (let cell = 0; cell < seen.length; cell++) counts[seen[cell]]++;
  const enough = Math.min(PRIOR.enoughEach * size, Math.max(...counts) / 3);
  const shrinks = new Float64Array(size);
  columns.forEach(({ first, width }, j) => {
    const priorRows = PRIOR.rowsEach * (size - width - 1) * (1 - counts[j] / enough);
    shrinks.fill(
      Math.max(shrink, counts[j] < enough ? priorRows / (Math.abs(priorRows) + rows) : 0),
      first,
      first + width,
    );
  });
  return shrinks;
}

export async function fitFull(
  job: Job,
  coding: Coding,
  entries: Entries,
  start: FullCopula,
  { shrink, tolerance, maxIterations, sweeps }: EmPlan,
): Promise<Fit<FullCopula>> {
  const shrinks = shrinksOf(coding, entries, shrink);
  // The links stay those of the start, so that every iteration is the same map.
  return withRows(job, encode(coding, entries, formOf(await gaussianOf(job, start))), async (rows) => {
    async function improve(last: FullCopula): Promise<FullCopula> {
      const moments = await rows.moments(await gaussianOf(job, last), sweeps);
      return settle(coding, maximise(last, moments, entries.rows), shrinks);
    }
    let copula = start;
    let iterations = 0;
    for (let slowest = 1; iterations + 2 <= maxIterations;) {
      const middle = await improve(copula);
      const end = await improve(middle);
      iterations += 2;
      const leap = leapAfter(copula, middle, end);
      slowest = Math.max(slowest, leap.stretch);
      // What remains is `slowest` steps, and the holes widen the standard error by the root of that.
      if (leap.change * Math.sqrt(slowest * entries.rows) < tolerance)
        return { copula: end, iterations, converged: true };
      copula = iterations + 2 <= maxIterations ? await leap.take(job.engine.host, (FIRST_LEAP * iterations) / 2) : end;
    }
    return {
      copula: iterations < maxIterations ? await improve(copula) : copula,
      iterations: maxIterations,
      converged: false,
    };
  });
}

export async function batchMoments(job: Job, coding: Coding, batch: Entries, copula: FullCopula): Promise<Moments> {
  const gaussian = await gaussianOf(job, copula);
  return withRows(job, encode(coding, batch, formOf(gaussian)), (rows) => rows.moments(gaussian, BATCH_SWEEPS));
}

/** One pass in small steps comes near the answer, and whole passes test that, or finish the way. */
export async function fitMiniBatch(
  job: Job,
  coding: Coding,
  { cells, rows }: { readonly cells: Cells; readonly rows: Int32Array },
  start: FullCopula,
  plan: EmPlan & { readonly batchSize: number },
): Promise<Fit<FullCopula>> {
  let copula = start;
  for (const [t, places] of (await dealRows(job, rows.length, Math.ceil(rows.length / plan.batchSize))).entries()) {
    await job.breathe();
    const batch = readEntries(
      cells,
      places.map((place) => rows[place]),
    );
    const step = STEP_DELAY / (STEP_DELAY + t + 1);
    const moments = await batchMoments(job, coding, batch, copula);
    copula = settle(coding, maximise(copula, moments, batch.rows, step), step * plan.shrink);
  }
  const tolerance = plan.tolerance * Math.sqrt(Math.max(1, rows.length / MOST_COUNTED_ROWS));
  return fitFull(job, coding, readEntries(cells, rows), copula, { ...plan, tolerance });
}
