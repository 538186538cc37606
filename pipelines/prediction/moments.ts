// The latent correlations of the terms with each other and with an ordered target.
import type { HostSteps } from '../../kernels/host.js';
import { submatrix } from '../../kernels/small-matrices.js';
import type { Job } from '../job.js';
import { rowRange } from '../margins/entries.js';
import { correlateTerms, makeDefinite, usualShrink } from '../scores/matrix.js';
import type { Basis } from '../scores/scorer.js';
import { joinSamples } from '../scores/terms.js';
import { targetAsSample, targetPoints } from './candidates.js';
import type { Problem, Target } from './target.js';

export interface Moments {
  readonly basis: Basis;
  /** These two are parts of one positive definite matrix. */
  readonly gram: Float64Array;
  readonly withTarget: Float64Array;
}

/** The test statistic of the correlation, on the rows that have the term. */
function strengthOf(points: Float64Array, target: Float64Array): number {
  let [product, observed] = [0, 0];
  for (let row = 0; row < points.length; row++) {
    if (Number.isNaN(points[row] + target[row])) continue;
    product += points[row] * target[row];
    observed++;
  }
  return Math.abs(product) / Math.sqrt(Math.max(1, observed));
}

export function screenByCorrelation(host: HostSteps, target: Target): (scores: Float64Array) => number {
  const points = targetPoints(host, target);
  return (scores) => strengthOf(scores, points);
}

export async function findMoments(job: Job, { sample, target }: Problem): Promise<Moments> {
  const { n, terms } = sample;
  // A binary predictor is as likely to act by its value as by a latent one, and the first loses little if wrong.
  const points = 'binary';
  const pointwise = await correlateTerms(job, joinSamples(sample, targetAsSample(target)), points);
  const joint = await makeDefinite(job, pointwise, Math.max(usualShrink(n), Math.min(0.1, 3 / n)));
  const places = rowRange(0, terms.length);
  return {
    basis: { n, terms, matrix: submatrix(pointwise, places), points },
    gram: submatrix(joint, places),
    withTarget: submatrix(joint, [terms.length], places),
  };
}
