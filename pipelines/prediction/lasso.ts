// The lasso on latent correlations: GC-Lasso (Quan 2020), and for classes SEDA (Chung, Ni and Gaynanova).
import { scaleBothSides } from '../../kernels/small-matrices.js';
import { extremeOf } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { precisionsOf } from '../scores/matrix.js';
import { logSpaced } from '../graph/penalty.js';
import { type Candidate, type Method, NO_PENALTIES } from './candidates.js';
import { type Moments, findMoments, screenByCorrelation } from './moments.js';

export interface LassoPlan {
  /** Whether the whole table has more terms than rows. */
  readonly isWide: boolean;
  readonly lambda: number | undefined;
}

const PATH = { length: 30, wideRatio: 0.04, longRatio: 0.002 };

export async function lassoCandidates(job: Job, moments: Moments, { isWide, lambda }: LassoPlan): Promise<Candidate[]> {
  const scales = precisionsOf(job.engine.host, moments.basis, moments.basis.points);
  const target = moments.withTarget.map((entry, j) => entry * scales[j]);
  const largest = Math.abs(extremeOf(target));
  const ratio = isWide ? PATH.wideRatio : PATH.longRatio;
  const lambdas = lambda === undefined ? logSpaced(largest, PATH.length + 1, ratio).slice(1) : [lambda];
  const fits = await job.engine.host.withGram(scaleBothSides(moments.gram, scales), (gram) =>
    gram.lassoPath(target, lambdas),
  );
  return fits.map(({ coefficients, converged }, k) => ({
    ...NO_PENALTIES,
    lambda: lambdas[k],
    weights: [coefficients.map((weight, j) => weight * scales[j])],
    offsets: [0],
    converged,
  }));
}

export function lasso(plan: LassoPlan): Method {
  return {
    screenFor: screenByCorrelation,
    async candidates(job, problem) {
      const moments = await findMoments(job, problem);
      return { basis: moments.basis, list: await lassoCandidates(job, moments, plan) };
    },
  };
}
