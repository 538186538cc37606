// What a method offers to cross-validation.
import type { HostSteps } from '../../kernels/host.js';
import type { Job } from '../job.js';
import { pointsOf } from '../scores/points.js';
import type { Basis, Weights } from '../scores/scorer.js';
import type { Standard } from '../scores/standard.js';
import type { Sample, Term } from '../scores/terms.js';
import type { Problem, Target } from './target.js';

export interface Penalties {
  readonly lambda: number | null;
  readonly covarianceLambda: number | null;
  readonly bound: number | null;
  readonly nonzeros: number | null;
}

export const NO_PENALTIES: Penalties = { lambda: null, covarianceLambda: null, bound: null, nonzeros: null };

/** One for each setting, the sparsest first. On other rows, the same place holds the same setting. */
export interface Candidate extends Penalties {
  readonly weights: Weights;
  readonly offsets: readonly number[];
  readonly converged: boolean;
}

export interface Candidates {
  readonly basis: Basis;
  readonly list: readonly Candidate[];
  /** Of the target, if the scores are linear in its values. */
  readonly standard?: Standard;
}

export interface Method {
  /** How closely a term's standardised scores, with NaN for holes, follow this target. */
  screenFor(host: HostSteps, target: Target): (scores: Float64Array) => number;
  candidates(job: Job, problem: Problem): Promise<Candidates>;
}

/** The places of the terms, from the strongest down. */
export function rankByStrength(strengths: readonly number[]): number[] {
  return Array.from(strengths.keys()).toSorted((a, b) => strengths[b] - strengths[a]);
}

export function growingCounts(most: number, growth: number): number[] {
  const counts = [1];
  while (counts.at(-1)! < most) counts.push(Math.min(most, Math.ceil(growth * counts.at(-1)!)));
  return counts;
}

/** Not as a binary term, which would count as a number. */
export function targetAsSample({ column, values }: Target): Sample {
  const term: Term = {
    ...column,
    type: column.type === 'binary' ? 'ordinal' : column.type,
    classes: null,
    group: null,
  };
  return { n: values.length, terms: [term], cellsOf: () => values };
}

export function targetPoints(host: HostSteps, target: Target): Float64Array {
  const sample = targetAsSample(target);
  return pointsOf(host, sample.terms[0], sample);
}
