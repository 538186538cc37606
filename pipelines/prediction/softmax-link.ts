// Unordered classes have a score each, which multiplies the class's share by its exponential.
import type { HostSteps } from '../../kernels/host.js';
import type { Posterior } from '../../kernels/latent.js';
import { minimiseByDifferences } from '../../kernels/quasi-newton.js';
import { bilinear } from '../../kernels/small-matrices.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import { rowsOf } from '../labelled-matrix.js';
import type { ModelColumn } from '../margins/columns.js';
import type { Scorer } from '../scores/scorer.js';
import { average } from '../selection/validation.js';
import { type Calibration, type ClassLink, slopePenalty } from './link.js';
import type { Target } from './target.js';

/** A class that some rows lack still counts as so many. */
const LEAST_COUNT = 0.5;

/** Writes a row's log chances.  */
function logChancesAt(
  row: number,
  { means }: Posterior,
  slope: number,
  logCounts: readonly number[],
  result: Float64Array,
): void {
  const width = result.length;
  let [largest, total] = [-Infinity, 0];
  for (let k = 0; k < width; k++) {
    result[k] = logCounts[k] + slope * means[row * width + k];
    largest = Math.max(largest, result[k]);
  }
  for (let k = 0; k < width; k++) total += Math.exp(result[k] - largest);
  const logTotal = largest + Math.log(total);
  for (let k = 0; k < width; k++) result[k] -= logTotal;
}

function logCountsOf({ counts }: ModelColumn): number[] {
  return counts.map((count) => Math.log(Math.max(LEAST_COUNT, count)));
}

async function fitSlope({ column, values }: Target, scores: Posterior): Promise<{ slope: number; gain: number }> {
  const logCounts = logCountsOf(column);
  const places = Int32Array.from(values, (value) => firstNotBelow(column.values, value));
  const spread = Math.sqrt(average(scores.means.map((mean) => mean * mean))) + 1e-9;
  const logChances = new Float64Array(logCounts.length);
  function meanLoss(scale: number): number {
    let loss = slopePenalty(scale);
    for (let row = 0; row < places.length; row++) {
      logChancesAt(row, scores, scale / spread, logCounts, logChances);
      loss -= logChances[places[row]];
    }
    return loss / places.length;
  }
  const [logScale] = await minimiseByDifferences(async ([point]) => meanLoss(Math.exp(point)), 1);
  const scale = Math.exp(logScale);
  return { slope: scale / spread, gain: 2 * places.length * (meanLoss(0) - meanLoss(scale)) };
}

async function gain(_: HostSteps, truth: Target, means: Float64Array): Promise<number> {
  return (await fitSlope(truth, { means, variances: new Float64Array(means.length) })).gain;
}

async function calibrate(_: HostSteps, truth: Target, scores: Posterior): Promise<Calibration> {
  return { slope: (await fitSlope(truth, scores)).slope, intercept: 0, noise: null };
}

function chances(_: HostSteps, column: ModelColumn, scores: Posterior): number[][] {
  const logCounts = logCountsOf(column);
  const logChances = new Float64Array(logCounts.length);
  return Array.from({ length: scores.means.length / logCounts.length }, (_zero, row) => {
    logChancesAt(row, scores, 1, logCounts, logChances);
    return Array.from(logChances, Math.exp);
  });
}

/**
 * The discriminant of the observed cells alone. Holes are filled by the covariance within a class, which leaves the
 * linear part right. The offset is in proportion to the score's variance, so it loses the share that the holes hide.
 */
function read({ offsets, blocks }: Scorer, { means, variances }: Posterior): Posterior {
  const totals = offsets.map((_, k) =>
    blocks.reduce((sum, { weights, covariance }) => sum + bilinear(rowsOf(weights, offsets.length)[k], covariance), 0),
  );
  const seen = means.map((mean, at) => {
    const k = at % offsets.length;
    return totals[k] > 0 ? mean - (offsets[k] * variances[at]) / totals[k] : mean;
  });
  return { means: seen, variances: new Float64Array(means.length) };
}

export const SOFTMAX_LINK: ClassLink = { plainNoise: null, read, gain, calibrate, chances };
