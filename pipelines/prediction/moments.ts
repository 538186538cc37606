// The correlations of the terms with each other and with an ordered target.
import type { HostSteps } from '../../kernels/host.js';
import { submatrix } from '../../kernels/small-matrices.js';
import type { Job } from '../job.js';
import { rowRange } from '../margins/entries.js';
import { correlateTerms, makeDefinite, usualShrink } from '../scores/matrix.js';
import { type CorrelationPlan, scatterTerms, warnOfZeroScales } from '../scores/scatter.js';
import type { Basis } from '../scores/scorer.js';
import type { Standard } from '../scores/standard.js';
import { joinSamples, valuesOfTerm } from '../scores/terms.js';
import { targetAsSample, targetPoints } from './candidates.js';
import type { Problem, Target } from './target.js';

export interface Moments {
  readonly basis: Basis;
  readonly gram: Float64Array;
  readonly withTarget: Float64Array;
  /** Of the target, under a scatter matrix. */
  readonly standard?: Standard;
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

/** Of a matrix that has been made definite. */
export function shrinkFor(rows: number): number {
  return Math.max(usualShrink(rows), Math.min(0.1, 3 / rows));
}

/** The target comes last in both matrices. */
function split(basis: Basis, joint = basis.matrix): Moments {
  const places = rowRange(0, basis.terms.length);
  const matrix = submatrix(basis.matrix, places);
  return {
    basis: { ...basis, matrix },
    gram: joint === basis.matrix ? matrix : submatrix(joint, places),
    withTarget: submatrix(joint, [places.length], places),
  };
}

async function correlateJointly(job: Job, { sample, target }: Problem): Promise<Basis> {
  // A binary predictor is as likely to act by its value as by a latent one, and the first loses little if wrong.
  const points = 'binary';
  const matrix = await correlateTerms(job, joinSamples(sample, targetAsSample(target)), points);
  return { n: sample.n, terms: sample.terms, matrix, points };
}

/** `gram` and `withTarget` are parts of one positive definite matrix. */
export async function findMoments(job: Job, problem: Problem): Promise<Moments> {
  const basis = await correlateJointly(job, problem);
  return split(basis, await makeDefinite(job, basis.matrix, shrinkFor(basis.n)));
}

/** As they are estimated, so perhaps indefinite. */
export async function findPointwiseMoments(job: Job, problem: Problem, plan: CorrelationPlan): Promise<Moments> {
  if (plan.correlation === 'latent') return split(await correlateJointly(job, problem));
  const { sample, target } = problem;
  const columns = [...sample.terms.map((term) => valuesOfTerm(term, sample)), target.values];
  const joint = await scatterTerms(job, [...sample.terms, ...targetAsSample(target).terms], columns, plan, 'hide');
  const terms = joint.terms.slice(0, -1);
  warnOfZeroScales(job, terms, plan);
  const { standard } = joint.terms.at(-1)!;
  return { ...split({ n: sample.n, terms, matrix: joint.matrix, points: 'all' }), standard };
}
