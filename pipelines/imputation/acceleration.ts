// A leap ahead of EM for the full copula, which keeps its covariance definite.
import type { HostSteps } from '../../kernels/host.js';
import { concatenate, plus } from '../../kernels/small-vectors.js';
import { headingOf } from '../../kernels/squarem.js';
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

export function leapAfter(...steps: [FullCopula, FullCopula, FullCopula]): Leap {
  const size = steps[0].mean.length;
  const points = steps.map(({ mean, covariance }) => concatenate([mean, covariance]));
  const { stretch, secondStep, pointAt } = headingOf(points, MOST_STRETCH);
  return {
    change: secondStep.reduce((most, change) => Math.max(most, Math.abs(change)), 0),
    stretch,
    async take(host, most) {
      for (let length = Math.min(most, stretch); length > 1.2; length /= 2) {
        const point = pointAt(length);
        // With half of the last covariance left over, no variance has been leapt down to nearly nothing.
        if (await host.cholesky(plus(point.subarray(size), -0.5, steps[2].covariance)))
          return { mean: point.slice(0, size), covariance: point.slice(size) };
      }
      return steps[2];
    },
  };
}
