// Maximum likelihood for Poisson margins (van Es and Cantoni 2025), from the correlations that Kendall's tau gives.

import { type Evaluation, minimise } from '../../kernels/quasi-newton.js';
import { addOuter, bilinear, combineRows, transpose } from '../../kernels/small-matrices.js';
import { concatenate, dot, plus, scaled } from '../../kernels/small-vectors.js';
import { latentEstimates } from '../correlation/latent.js';
import { type Job, take } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import type { Cells } from '../margins/entries.js';
import { makeDefinite } from '../scores/matrix.js';
import { average } from '../selection/validation.js';
import { type Shape, evaluateRows, findPatterns, pullBack, toParameters, toShape } from './likelihood.js';

export interface Estimate extends Shape {
  readonly logLikelihood: number;
  readonly iterations: number;
  readonly converged: boolean;
}

const DIFFERENCE = 1e-6;
const START_SHRINK = 0.02;
/** In standard errors. */
const TOLERANCE = 1e-3;
/** A step may not take a parameter further than this from its start, where the margins' tables would be huge. */
const FURTHEST = { logMean: 3, ratio: 100 };

/** A column of zeros, as a fold may have, counts as half an event. */
export function meanOf(column: Float64Array): number {
  const observed = column.filter((count) => !Number.isNaN(count));
  return Math.max(average(observed), 0.5 / Math.max(1, observed.length));
}

async function startFor(job: Job, cells: Cells): Promise<Shape> {
  const kinds = cells.map(() => ({ type: 'ordinal', truncation: null }) as const);
  const pointwise = await take(job, await latentEstimates(job, kinds, cells));
  return {
    means: cells.map(meanOf),
    root: (await job.engine.host.cholesky(await makeDefinite(job, pointwise, START_SHRINK)))!,
  };
}

function informationOf(scores: Float64Array, counts: Float64Array): Float64Array {
  const information = new Float64Array((scores.length / counts.length) ** 2);
  rowsOf(scores, counts.length).forEach((score, row) => addOuter(information, counts[row], score, score));
  return information;
}

export async function estimate(job: Job, table: Cells, maxIterations: number): Promise<Estimate> {
  const { host } = job.engine;
  const size = table.length;
  const { cells, counts } = findPatterns(table);
  const start = toParameters(await startFor(job, table));
  const width = start.length;
  let best = { parameters: start, ...(await evaluateRows(host, toShape(start, size), cells)) };
  // In these coordinates a unit is about a standard error, so the first step is nearly Newton's.
  const curvature = informationOf(best.scores, counts).map((entry, at) => entry + Number(at % (width + 1) === 0));
  const units = (await host.cholesky((await host.invert(curvature))!))!;
  const unitsTransposed = transpose(units, width);
  let iterations = 0;

  async function evaluate(point: Float64Array): Promise<Evaluation> {
    await job.breathe();
    const move = combineRows(point, unitsTransposed);
    const parameters = plus(start, 1, move);
    const isNear = move.every((step, k) => Math.abs(step) < (k < size ? FURTHEST.logMean : FURTHEST.ratio));
    const found =
      iterations++ === 0 ? best : isNear ? await evaluateRows(host, toShape(parameters, size), cells) : null;
    const value = found ? -dot(found.logarithms, counts) : Infinity;
    // The likelihood is not concave, so only a better value may pass for progress.
    if (!(value <= 1e-6 - dot(best.logarithms, counts))) return { value: Infinity, gradient: point.map(() => NaN) };
    best = { ...found!, parameters };
    return { value, gradient: scaled(combineRows(combineRows(counts, best.scores), units), -1) };
  }

  const converged = await minimise(evaluate, width, { tolerance: TOLERANCE, evaluations: maxIterations });
  const logLikelihood = dot(best.logarithms, counts);
  return {
    ...toShape(best.parameters, size),
    logLikelihood,
    iterations,
    converged,
  };
}

/** Minus the Hessian, by differences of the score. The scores' outer products would overstate errors in few rows. */
async function observeInformation(job: Job, fit: Shape, table: Cells): Promise<Float64Array> {
  const { cells, counts } = findPatterns(table);
  const centre = toParameters(fit);
  async function scoreAt(parameters: Float64Array): Promise<Float64Array> {
    await job.breathe();
    return combineRows(counts, (await evaluateRows(job.engine.host, toShape(parameters, table.length), cells)).scores);
  }
  const score = await scoreAt(centre);
  const rows: Float64Array[] = [];
  for (const [k, value] of centre.entries())
    rows.push(plus(score, -1, await scoreAt(centre.with(k, value + DIFFERENCE))));
  const changes = concatenate(rows);
  return scaled(plus(changes, 1, transpose(changes, centre.length)), 0.5 / DIFFERENCE);
}

/** By the delta method. Null where the data do not determine the parameters. */
export async function findStandardErrors(
  job: Job,
  fit: Shape,
  table: Cells,
): Promise<{ means: number[]; correlations: number[] } | null> {
  const covariance = await job.engine.host.invert(await observeInformation(job, fit, table));
  if (covariance === null) return null;
  const [size, width] = [fit.means.length, Math.sqrt(covariance.length)];
  const rows = rowsOf(fit.root, size);
  function errorOfPair(i: number, j: number): number {
    const [byRoot, slopes] = [new Float64Array(size * size), new Float64Array(width)];
    byRoot.set(rows[j], i * size);
    byRoot.set(rows[i], j * size);
    pullBack(fit, byRoot, slopes);
    return Math.sqrt(Math.max(0, bilinear(slopes, covariance!)));
  }
  return {
    means: fit.means.map((mean, j) => mean * Math.sqrt(covariance[j * (width + 1)])),
    correlations: rows.flatMap((_, i) =>
      rows.map((_row, j) => (i === j ? 0 : errorOfPair(Math.max(i, j), Math.min(i, j)))),
    ),
  };
}
