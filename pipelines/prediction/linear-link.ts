// A standardised target is its score plus noise. Some held-out targets may be corrupted, so the loss is that of
// Student's t (Lange, Little and Taylor 1989), under which a wild residual has next to no pull.
import type { HostSteps } from '../../kernels/host.js';
import type { Posterior } from '../../kernels/latent.js';
import type { Calibration, Link } from './link.js';
import type { Target } from './target.js';

interface Line {
  readonly slope: number;
  readonly intercept: number;
  /** The square of the t distribution's scale. */
  readonly spread: number;
  /** Minus twice the log-likelihood, up to a constant. */
  readonly deviance: number;
}

/** The scale then withstands up to a quarter of wild rows. */
const FREEDOM = 3;
const ROUNDS = { most: 50, tolerance: 1e-4 };
/** Of the noise's variance, in squared scales of the target. */
const NOISE = { least: 1e-6, most: 4 };
/** A residual beyond so many standard deviations is no part of the noise. The others of a normal keep this variance. */
const WILD = { deviations: 3, variance: 0.9733 };
const LEAST_SLOPE = 1e-6;

/** By iteratively reweighted least squares, from the flat line at the target's centre. */
function fitLine(values: Float64Array, scores: Float64Array): Line {
  const n = values.length;
  let [slope, intercept, spread] = [0, 0, 1];
  const squareAt = (row: number): number => (values[row] - intercept - slope * scores[row]) ** 2;
  for (let round = 0, change = Infinity; round < ROUNDS.most && change > ROUNDS.tolerance; round++) {
    let [total, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
    for (let row = 0; row < n; row++) {
      const weight = 1 / (FREEDOM + squareAt(row) / spread);
      total += weight;
      x += weight * scores[row];
      y += weight * values[row];
      xx += weight * scores[row] ** 2;
      xy += weight * scores[row] * values[row];
      yy += weight * values[row] ** 2;
    }
    const [variation, covariation] = [xx - (x * x) / total, xy - (x * y) / total];
    slope = variation > 1e-12 * total ? Math.max(LEAST_SLOPE, covariation / variation) : LEAST_SLOPE;
    intercept = (y - slope * x) / total;
    const next = Math.max(NOISE.least, (yy - (y * y) / total - slope * (2 * covariation - slope * variation)) / total);
    change = Math.abs(next / spread - 1);
    spread = next;
  }
  let deviance = n * Math.log(spread);
  for (let row = 0; row < n; row++) deviance += (FREEDOM + 1) * Math.log1p(squareAt(row) / (FREEDOM * spread));
  return { slope, intercept, spread, deviance };
}

async function gain(_: HostSteps, { values }: Target, scores: Float64Array): Promise<number> {
  return fitLine(values, new Float64Array(values.length)).deviance - fitLine(values, scores).deviance;
}

/** The variance of normal noise, by maximum likelihood on the rows that are not wild under it. */
function fitNoise(squares: Float64Array, unknowns: Float64Array, start: number): number {
  let noise = start;
  for (let round = 0; round < ROUNDS.most; round++) {
    let [total, sum] = [0, 0];
    for (let row = 0; row < squares.length; row++) {
      const variance = noise + unknowns[row];
      if (squares[row] > WILD.deviations ** 2 * variance) continue;
      total += 1 / variance ** 2;
      sum += (squares[row] / WILD.variance - unknowns[row]) / variance ** 2;
    }
    if (total > 0) noise = Math.max(NOISE.least, Math.min(NOISE.most, sum / total));
  }
  return noise;
}

async function calibrate(_: HostSteps, { values }: Target, { means, variances }: Posterior): Promise<Calibration> {
  const { slope, intercept, spread } = fitLine(values, means);
  const squares = values.map((value, row) => (value - intercept - slope * means[row]) ** 2);
  const unknowns = variances.map((variance) => slope * slope * variance);
  return { slope, intercept, noise: Math.sqrt(fitNoise(squares, unknowns, Math.min(NOISE.most, spread))) };
}

export const LINEAR_LINK: Link = { plainNoise: 1, read: (_, scores) => scores, gain, calibrate };
