// SQUAREM (Varadhan and Roland 2008): two steps of EM show its rate, and so how far it still has to go.
import { dot, plus } from '../../kernels/small-vectors.js';
import type { HostSteps } from '../../kernels/host.js';
import type { FullCopula } from './copula.js';

const MOST_STRETCH = 100;

export interface Leap {
  /** The largest change of a mean or a covariance in the second step. */
  readonly change: number;
  /** 1 / (1 - rate): how many such steps remain. */
  readonly stretch: number;
  /** The estimate so many steps on, or nearer if that is no covariance. */
  take(host: HostSteps, most: number): Promise<FullCopula>;
}

function flatten({ mean, covariance }: FullCopula): Float64Array {
  const all = new Float64Array(mean.length + covariance.length);
  all.set(mean);
  all.set(covariance, mean.length);
  return all;
}

export function leapAfter(...steps: [FullCopula, FullCopula, FullCopula]): Leap {
  const size = steps[0].mean.length;
  const [start, middle, end] = steps.map(flatten);
  const [first, second] = [plus(middle, -1, start), plus(end, -1, middle)];
  const bend = plus(second, -1, first);
  const stretch = Math.max(1, Math.min(MOST_STRETCH, Math.sqrt(dot(first, first) / (dot(bend, bend) + 1e-300))));
  return {
    change: second.reduce((most, change) => Math.max(most, Math.abs(change)), 0),
    stretch,
    async take(host, most) {
      for (let length = Math.min(most, stretch); length > 1.2; length /= 2) {
        const point = plus(plus(start, 2 * length, first), length * length, bend);
        // With half of the last covariance left over, no variance has been leapt down to nearly nothing.
        if (await host.cholesky(plus(point.subarray(size), -0.5, steps[2].covariance)))
          return { mean: point.slice(0, size), covariance: point.slice(size) };
      }
      return steps[2];
    },
  };
}
