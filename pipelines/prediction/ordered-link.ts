// An ordered target is a normal latent value, its score plus noise, cut at the quantiles of its margin.
import type { HostSteps } from '../../kernels/host.js';
import type { Posterior } from '../../kernels/latent.js';
import { minimiseByDifferences } from '../../kernels/quasi-newton.js';
import { dot } from '../../kernels/small-vectors.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import type { ModelColumn } from '../margins/columns.js';
import { Quantiles } from '../margins/quantiles.js';
import { average } from '../selection/validation.js';
import { targetPoints } from './candidates.js';
import { type Calibration, type ClassLink, slopePenalty } from './link.js';
import type { Target } from './target.js';

const UNIT = Float64Array.of(1);
/** Of the noise's variance, for a target that is a copy of a column. */
const LEAST_NOISE = 1e-6;

async function gain(host: HostSteps, target: Target, scores: Float64Array): Promise<number> {
  const points = targetPoints(host, target);
  const product = dot(points, scores);
  if (!(product > 0)) return 0;
  return -scores.length * Math.log(1 + LEAST_NOISE - (product * product) / (dot(points, points) * dot(scores, scores)));
}

/** The latent value keeps its variance of 1, which leaves an intercept and the ratio of signal to noise. */
async function calibrate(host: HostSteps, { column, values }: Target, scores: Posterior): Promise<Calibration> {
  const { means, variances } = scores;
  const centre = average(means);
  const spread = Math.sqrt(average(means.map((mean, row) => (mean - centre) ** 2 + variances[row])));
  if (!(spread > 1e-9)) return { slope: 1, intercept: 0, noise: 1 };
  const { cuts } = new Quantiles(host, column);
  const places = Int32Array.from(values, (value) => firstNotBelow(column.values, value));

  function calibrationAt([shift, logRatio]: Float64Array): Calibration & { readonly noise: number } {
    const noise = Math.sqrt(LEAST_NOISE + 1 / (1 + Math.exp(2 * logRatio)));
    const slope = 1 / (spread * Math.sqrt(1 + Math.exp(-2 * logRatio)));
    return { slope, intercept: shift * noise - slope * centre, noise };
  }

  async function meanLoss(point: Float64Array): Promise<number> {
    const { slope, intercept, noise } = calibrationAt(point);
    const bounds = (side: number): Float64Array =>
      means.map(
        (mean, row) =>
          (cuts[places[row] + side] - intercept - slope * mean) / Math.sqrt(noise ** 2 + slope ** 2 * variances[row]),
      );
    const { logarithms } = await host.boxProbabilities(bounds(0), bounds(1), UNIT);
    return (slopePenalty(Math.exp(point[1])) + (point[0] * noise) ** 2 / 2) / values.length - average(logarithms);
  }

  return calibrationAt(await minimiseByDifferences(meanLoss, 2));
}

function chances(
  host: HostSteps,
  column: ModelColumn,
  { means, variances }: Posterior,
  noise: number | null,
): number[][] {
  const { cuts } = new Quantiles(host, column);
  return Array.from(means, (mean, row) => {
    const deviation = Math.sqrt(noise! ** 2 + variances[row]);
    return column.values.map((_, k) => {
      const [low, high] = [(cuts[k] - mean) / deviation, (cuts[k + 1] - mean) / deviation];
      // A small chance keeps its digits only in the lower tail.
      return low > 0 ? host.normalCdf(-low) - host.normalCdf(-high) : host.normalCdf(high) - host.normalCdf(low);
    });
  });
}

export const ORDERED_LINK: ClassLink = { plainNoise: 1, read: (_, scores) => scores, gain, calibrate, chances };
