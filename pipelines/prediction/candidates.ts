// What a method offers to cross-validation, and the step that all methods start with.
import type { HostSteps } from '../../kernels/host.js';
import type { Job } from '../job.js';
import { pointsOf } from '../scores/points.js';
import type { Basis, Weights } from '../scores/scorer.js';
import type { Sample, Term } from '../scores/terms.js';
import type { Problem } from './target.js';

export interface Penalties {
  readonly lambda: number | null;
  readonly covarianceLambda: number | null;
}

/** One for each setting, the sparsest first. On other rows, the same place holds the same setting. */
export interface Candidate extends Penalties {
  readonly weights: Weights;
  readonly offsets: readonly number[];
  readonly converged: boolean;
}

export interface Candidates {
  readonly basis: Basis;
  readonly list: readonly Candidate[];
}

export type Method = (job: Job, problem: Problem) => Promise<Candidates>;

const SCREEN = { least: 500, most: 1000 };

/** It depends on all the rows, so that every fold keeps as many terms. */
export function screenSize(rows: number): number {
  return Math.max(SCREEN.least, Math.min(SCREEN.most, rows));
}

/** The places of the terms, from the strongest down. */
export function rankByStrength(strengths: readonly number[]): number[] {
  return Array.from(strengths.keys()).toSorted((a, b) => strengths[b] - strengths[a]);
}

/** Sure independence screening (Fan and Lv 2008), which keeps the cost linear in the columns. */
export async function screen(
  job: Job,
  sample: Sample,
  size: number,
  strengthOf: (points: Float64Array) => number,
): Promise<Sample> {
  if (sample.terms.length <= size) return sample;
  const strengths: number[] = [];
  for (const term of sample.terms) {
    await job.breathe();
    strengths.push(strengthOf(pointsOf(job.engine.host, term, sample)));
  }
  const kept = new Set(rankByStrength(strengths).slice(0, size));
  return { ...sample, terms: sample.terms.filter((_, j) => kept.has(j)) };
}

export function targetAsSample({ target: { column, values } }: Pick<Problem, 'target'>): Sample {
  const term: Term = { ...column, classes: null, group: null };
  return { n: values.length, terms: [term], cells: new Map([[column.name, values]]) };
}

export function targetPoints(host: HostSteps, problem: Pick<Problem, 'target'>): Float64Array {
  const sample = targetAsSample(problem);
  return pointsOf(host, sample.terms[0], sample);
}
