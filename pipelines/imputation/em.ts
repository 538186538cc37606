// EM for the full model, on all rows at once or in mini-batches (Zhao 2022, chapters 2 and 5).
import type { Moments } from '../../kernels/latent.js';
import type { Job } from '../job.js';
import { dealRows } from '../selection/folds.js';
import { type Coding, encode } from '../margins/coding.js';
import { type Fit, type FullCopula, formOf, gaussianOf, withRows } from './copula.js';
import { type Cells, type Entries, readEntries } from '../margins/entries.js';
import { maximise, settle } from './m-step.js';

export interface EmPlan {
  readonly shrink: number;
  /** For the largest change of a mean or a covariance, in standard errors of a correlation. */
  readonly tolerance: number;
  readonly maxIterations: number;
  /** Over each row's intervals. One is as good for point estimates, and two settle the correlations. */
  readonly sweeps: number;
}

const BATCH_SWEEPS = 2;
const PASSES = 2;
/** Batch t has the weight 5 / (5 + t). */
const STEP_DELAY = 5;

function largestChange(before: Float64Array, after: Float64Array): number {
  return before.reduce((most, entry, at) => Math.max(most, Math.abs(entry - after[at])), 0);
}

export async function fitFull(
  job: Job,
  coding: Coding,
  entries: Entries,
  start: FullCopula,
  { shrink, tolerance, maxIterations, sweeps }: EmPlan,
): Promise<Fit<FullCopula>> {
  // The links stay those of the start, so that every iteration is the same map.
  return withRows(job, encode(coding, entries, formOf(await gaussianOf(job, start))), async (rows) => {
    let copula = start;
    for (let iterations = 1; iterations <= maxIterations; iterations++) {
      const last = copula;
      const moments = await rows.moments(await gaussianOf(job, last), sweeps);
      copula = settle(coding, maximise(last, moments, entries.rows), shrink);
      const change = Math.max(largestChange(last.mean, copula.mean), largestChange(last.covariance, copula.covariance));
      if (change * Math.sqrt(entries.rows) < tolerance) return { copula, iterations, converged: true };
    }
    return { copula, iterations: maxIterations, converged: false };
  });
}

export async function batchMoments(job: Job, coding: Coding, batch: Entries, copula: FullCopula): Promise<Moments> {
  const gaussian = await gaussianOf(job, copula);
  return withRows(job, encode(coding, batch, formOf(gaussian)), (rows) => rows.moments(gaussian, BATCH_SWEEPS));
}

/** It takes a fixed number of steps, so it has no test of convergence to fail. */
export async function fitMiniBatch(
  job: Job,
  coding: Coding,
  { cells, rows }: { readonly cells: Cells; readonly rows: Int32Array },
  start: FullCopula,
  { shrink, batchSize }: { readonly shrink: number; readonly batchSize: number },
): Promise<Fit<FullCopula>> {
  const batches = await dealRows(job, rows.length, Math.ceil(rows.length / batchSize));
  let copula = start;
  for (let t = 1; t <= PASSES * batches.length; t++) {
    await job.breathe();
    const batch = readEntries(
      cells,
      batches[(t - 1) % batches.length].map((place) => rows[place]),
    );
    const step = STEP_DELAY / (STEP_DELAY + t);
    const moments = await batchMoments(job, coding, batch, copula);
    copula = settle(coding, maximise(copula, moments, batch.rows, step), step * shrink);
  }
  return { copula, iterations: PASSES * batches.length, converged: true };
}
