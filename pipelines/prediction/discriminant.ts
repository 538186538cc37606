// The GC-Scout discriminant (Quan 2020) for unordered classes, on normal scores so that units do not matter.
import { submatrix } from '../../kernels/small-matrices.js';
import { dot } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { pointsOf } from '../scores/points.js';
import {
  type Candidate,
  type Candidates,
  type Method,
  NO_PENALTIES,
  growingCounts,
  rankByStrength,
} from './candidates.js';
import { type Contrast, contrastOf, correlateWithin, rowsByClass, screenByContrast } from './class-moments.js';
import { COVARIANCE_LAMBDAS, liftSpectrum, solveBySpectrum } from './scout.js';
import type { Problem } from './target.js';

const GROWTH = 1.7;

async function candidatesOn(
  job: Job,
  members: readonly number[],
  within: Float64Array,
  contrasts: readonly Contrast[],
  lambdas: readonly number[],
): Promise<Candidate[]> {
  const spectrum = await job.engine.host.eigenpairs(submatrix(within, members));
  const centres = contrasts[0].means.map((_, k) =>
    Float64Array.from(members, (j) => contrasts[j].means[k] / contrasts[j].spread),
  );
  return lambdas.map((covarianceLambda) => {
    const lifted = liftSpectrum(spectrum, covarianceLambda);
    const directions = centres.map((centre) => solveBySpectrum(lifted, centre));
    const weights = directions.map((direction) => {
      const all = new Float64Array(contrasts.length);
      members.forEach((j, place) => (all[j] = direction[place] / contrasts[j].spread));
      return all;
    });
    const offsets = directions.map((direction, k) => -dot(direction, centres[k]) / 2);
    return { ...NO_PENALTIES, covarianceLambda, weights, offsets, converged: true };
  });
}

export function discriminant(covarianceLambda: number | undefined): Method {
  const lambdas = covarianceLambda === undefined ? COVARIANCE_LAMBDAS.ridge : [covarianceLambda];
  async function candidates(job: Job, { sample, target }: Problem): Promise<Candidates> {
    const classes = rowsByClass(target);
    const { n, terms } = sample;
    const contrasts = terms.map((term) => contrastOf(pointsOf(job.engine.host, term, sample), classes));
    const within = await correlateWithin(job, sample, classes);
    const strongest = rankByStrength(contrasts.map(({ strength }) => strength));
    const list: Candidate[] = [];
    for (const count of growingCounts(terms.length, GROWTH))
      list.push(...(await candidatesOn(job, strongest.slice(0, count), within, contrasts, lambdas)));
    const spreads = contrasts.map(({ spread }) => spread);
    return { basis: { n, terms, matrix: within, spreads, points: 'all' }, list };
  }
  return { screenFor: screenByContrast, candidates };
}
