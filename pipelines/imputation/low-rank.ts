// EM for the low-rank model (Zhao 2022, chapter 3), with a noise variance for each column and a ridge on the loadings.
import type { HostSteps } from '../../kernels/host.js';
import type { Boxes, Factors, LatentRows } from '../../kernels/latent.js';
import { dot } from '../../kernels/small-vectors.js';
import { type Job, STREAMS, drawUniform } from '../job.js';
import { classShares } from '../margins/classes.js';
import { type Coding, encode } from '../margins/coding.js';
import { FACTOR_FORM, type Fit, withRows } from './copula.js';
import type { Entries } from '../margins/entries.js';
import { anchorOf } from './m-step.js';

const SWEEPS = 2;
/** A column's noise is drawn towards the common one as if by so many cells. */
const NOISE_PRIOR_CELLS = 10;
const LEAST_NOISE = 1e-3;
const LEAST_COMMUNALITY = 0.05;
const MEAN_RIDGE = 0.25;
/** New factors start as noise, and need a few iterations to find their direction before a small step means the end. */
const NEW_LOADING = 0.2;
const LEAST_ITERATIONS = 5;

export interface LowRankPlan {
  readonly rank: number;
  /** For the relative change of the covariance that the factors explain. */
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** The model of rank 0. */
export function independence(host: HostSteps, { columns, size }: Coding): Factors {
  const loadings = new Float64Array(size);
  for (const { classes, counts, first } of columns) {
    if (classes !== null)
      loadings.set(
        classShares(counts, classes).map((share) => host.normalQuantile(share)),
        first,
      );
  }
  return { width: 1, loadings, noise: new Float64Array(size).fill(1) };
}

async function widen(job: Job, model: Factors, width: number): Promise<Factors> {
  const draws = await drawUniform(job, model.noise.length * width, STREAMS.loadings);
  const loadings = draws.map((draw, at) => {
    const [j, factor] = [Math.floor(at / width), at % width];
    return factor < model.width ? model.loadings[j * model.width + factor] : NEW_LOADING * (2 * draw - 1);
  });
  return { width, loadings, noise: model.noise };
}

/** Without the mean. */
function loadingsOf({ width, loadings }: Factors, j: number): Float64Array {
  return loadings.subarray(j * width + 1, (j + 1) * width);
}

function communality(model: Factors, j: number): number {
  return dot(loadingsOf(model, j), loadingsOf(model, j));
}

/** Gives the anchored coordinates a variance of 1, in place. */
function settle({ columns }: Coding, model: Factors): Factors {
  const { width, loadings, noise } = model;
  for (const column of columns) {
    const anchor = anchorOf(column);
    if (anchor === null) continue;
    for (let j = column.first; j < column.first + column.width; j++) {
      const stretch = 1 / Math.sqrt(noise[j] + communality(model, j));
      loadings[j * width] -= anchor;
      for (let at = j * width; at < (j + 1) * width; at++) loadings[at] *= stretch;
      loadings[j * width] += anchor;
      noise[j] = Math.max(LEAST_NOISE, noise[j] * stretch ** 2);
    }
  }
  return model;
}

/** |W W' - V V'| / |W W'|, from products of the size of the rank. */
async function relativeChange(host: HostSteps, before: Factors, after: Factors): Promise<number> {
  const size = before.noise.length;
  const rank = before.width - 1;
  const [tall, flat] = [new Float64Array(2 * rank * size), new Float64Array(2 * rank * size)];
  for (let j = 0; j < size; j++) {
    tall.set(loadingsOf(before, j), 2 * rank * j);
    tall.set(loadingsOf(after, j), 2 * rank * j + rank);
    for (let k = 0; k < 2 * rank; k++) flat[k * size + j] = tall[2 * rank * j + k];
  }
  let [change, total] = [0, 0];
  (await host.multiply(flat, tall, size)).forEach((entry, at) => {
    const [isNewRow, isNewColumn] = [at >= 2 * rank * rank, at % (2 * rank) >= rank];
    change += (isNewRow === isNewColumn ? 1 : -1) * entry ** 2;
    if (isNewRow && isNewColumn) total += entry ** 2;
  });
  // The identity's norm keeps the ratio meaningful when the factors explain nothing.
  return Math.sqrt(Math.max(0, change) / (total + size));
}

async function iterate(
  host: HostSteps,
  boxes: Boxes,
  rows: LatentRows,
  counts: Float64Array,
  model: Factors,
): Promise<Factors> {
  const { width } = model;
  const explained = counts.reduce((sum, _, j) => sum + communality(model, j), 0) / counts.length;
  const ridges = new Float64Array(width)
    .fill((width - 1) / Math.max(LEAST_COMMUNALITY, explained))
    .fill(MEAN_RIDGE, 0, 1);
  const { loadings, squares, products } = await rows.updateFactors(model, SWEEPS, ridges);
  const common = (1 + squares.reduce((sum, square) => sum + square)) / (1 + boxes.links.length);
  const noise = squares.map((square, j) =>
    Math.max(LEAST_NOISE, (square + NOISE_PRIOR_CELLS * common) / (counts[j] + NOISE_PRIOR_CELLS)),
  );
  // Parameter expansion (Liu, Rubin and Wu 1998): the loadings take over the factors' mean and covariance.
  const root = await host.cholesky(products.map((total) => total / products[0]));
  return { width, loadings: root ? await host.multiply(loadings, root, width) : loadings, noise };
}

/** `start` may have a lower rank. */
export async function fitLowRank(
  job: Job,
  coding: Coding,
  entries: Entries,
  start: Factors,
  { rank, tolerance, maxIterations }: LowRankPlan,
): Promise<Fit<Factors>> {
  const { host } = job.engine;
  const boxes = encode(coding, entries, FACTOR_FORM);
  const counts = new Float64Array(coding.size);
  for (const j of boxes.coordinates) counts[j]++;
  const least = start.width > rank ? 1 : LEAST_ITERATIONS;
  let copula = await widen(job, start, rank + 1);
  return withRows(job, boxes, async (rows) => {
    for (let iterations = 1; iterations <= maxIterations; iterations++) {
      const last = copula;
      copula = settle(coding, await iterate(host, boxes, rows, counts, last));
      if (iterations >= least && (await relativeChange(host, last, copula)) < tolerance)
        return { copula, iterations, converged: true };
    }
    return { copula, iterations: maxIterations, converged: false };
  });
}
