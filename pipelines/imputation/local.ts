// A correction of the point estimates for dependence that one Gaussian misses: the mean latent residual of the nearest
// rows, damped. It is kept only if it lowers the error of held-out cells by more than chance would.
import type { HostSteps } from '../../kernels/host.js';
import type { Boxes, LocalResiduals, Neighbourhood } from '../../kernels/latent.js';

import { sumOf } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { type CodedColumn, type Coding, decode, encode } from '../margins/coding.js';
import type { Inference } from './copula.js';
import { type Entries, rowRange, sliceEntries } from '../margins/entries.js';
import { holdOut } from './held-out.js';
import type { Quantiles } from '../margins/quantiles.js';

export interface Local extends Neighbourhood {
  /** The weight of a residual of 0 among the neighbours. */
  readonly damping: number;
}

const NEIGHBOURS = 32;
const DAMPINGS = [5, 15, 45];
const MOST_TRIAL_ROWS = 2000;
/** For all columns together, or for one alone. */
const LEAST_STANDARD_ERRORS = { together: 2, alone: 3 };
/** A wrong class counts as half the range of ranks. */
const CLASS_ERROR = 0.5;

async function complete(
  { coding, form, gaussian, posterior }: Inference,
  entries: Entries,
): Promise<Neighbourhood & { means: Float64Array }> {
  const { size } = coding;
  const { means } = await posterior(encode(coding, entries, form));
  const seen = new Uint8Array(means.length);
  for (let row = 0; row < entries.rows; row++) {
    for (let cell = entries.starts[row]; cell < entries.starts[row + 1]; cell++) {
      const { first, width } = coding.columns[entries.columns[cell]];
      for (let j = first; j < first + width; j++) seen[row * size + j] = 1;
    }
  }
  // Three decimals keep a saved model small.
  const rows = means.map((value, at) => Math.round(1000 * (value - gaussian!.mean[at % size])) / 1000 + 0);
  return { rows, seen, count: NEIGHBOURS, means };
}

function damp(means: Float64Array, { weightedSums, weights }: LocalResiduals, damping: number): Float64Array {
  return means.map((mean, at) => mean + weightedSums[at] / (weights[at] + damping));
}

export async function correctLocally(
  { engine }: Job,
  { gaussian }: Inference,
  local: Local,
  boxes: Boxes,
  means: Float64Array,
): Promise<Float64Array> {
  return damp(means, await engine.host.localResiduals(boxes, means, gaussian!, local), local.damping);
}

/**
 * In ranks, so that no increasing transform of a column changes the choice. A tied value counts as spread over its
 * ranks, which makes the error smooth and so far less noisy than that of the rounded guess.
 */
function errorOf(
  host: HostSteps,
  column: CodedColumn<Quantiles>,
  latent: Float64Array,
  origin: number,
  truth: number,
): number {
  if (column.scale === null || column.width === 0)
    return CLASS_ERROR * Number(decode(column, latent, origin) !== truth);
  const rank = host.normalCdf(latent[origin + column.first]);
  const [low, high] = column.scale.ranksOf(truth);
  if (rank <= low || rank >= high) return Math.abs(rank - (low + high) / 2);
  return ((rank - low) ** 2 + (high - rank) ** 2) / (2 * (high - low));
}

function errorsOf(
  host: HostSteps,
  { columns, size }: Coding<Quantiles>,
  hidden: Entries,
  latent: Float64Array,
): Float64Array {
  const errors = new Float64Array(hidden.values.length);
  for (let row = 0; row < hidden.rows; row++) {
    for (let cell = hidden.starts[row]; cell < hidden.starts[row + 1]; cell++) {
      const column = columns[hidden.columns[cell]];
      errors[cell] = errorOf(host, column, latent, row * size, hidden.values[cell]);
    }
  }
  return errors;
}

/** The columns that gain beyond doubt, and their total gain. */
function judgeColumns({ columns }: Coding, hidden: Entries, gains: Float64Array): { gain: number; gainers: boolean[] } {
  const [sums, squares] = [columns.map(() => 0), columns.map(() => 0)];
  gains.forEach((gain, cell) => {
    sums[hidden.columns[cell]] += gain;
    squares[hidden.columns[cell]] += gain * gain;
  });
  const allGain = sumOf(sums) > LEAST_STANDARD_ERRORS.together * Math.sqrt(sumOf(squares));
  const gainers = sums.map((sum, j) => sum > (allGain ? -1 : LEAST_STANDARD_ERRORS.alone) * Math.sqrt(squares[j]));
  return { gain: sumOf(sums.filter((_, j) => gainers[j])), gainers };
}

/** `entries` are the rows that may serve as neighbours, in random order. */
export async function tuneLocal(
  job: Job,
  coding: Coding<Quantiles>,
  inference: Inference,
  entries: Entries,
): Promise<Local | null> {
  job.begin('trying a local correction');
  const { host } = job.engine;
  const { training, hidden } = await holdOut(job, entries);
  // A row finds itself, but takes nothing from there: its hidden cells are not `seen`.
  const near = await complete(inference, training);
  const trialRows = rowRange(0, Math.min(entries.rows, MOST_TRIAL_ROWS));
  const boxes = encode(coding, sliceEntries(training, trialRows), inference.form);
  const means = near.means.subarray(0, trialRows.length * coding.size);
  const residuals = await host.localResiduals(boxes, means, inference.gaussian!, near);
  const truth = sliceEntries(hidden, trialRows);
  const plain = errorsOf(host, coding, truth, means);
  const trials = DAMPINGS.map((damping) => {
    const gains = errorsOf(host, coding, truth, damp(means, residuals, damping)).map(
      (error, cell) => plain[cell] - error,
    );
    return { damping, ...judgeColumns(coding, truth, gains) };
  });
  const { damping, gain, gainers } = trials.reduce((best, trial) => (trial.gain > best.gain ? trial : best));
  if (gain === 0) return null;
  const { rows, seen, count } = await complete(inference, entries);
  // A column that is never seen gets no correction.
  const isCorrected = coding.columns.flatMap(({ width }, j) => Array.from({ length: width }, () => gainers[j]));
  return { rows, seen: seen.map((flag, at) => flag * Number(isCorrected[at % coding.size])), count, damping };
}
