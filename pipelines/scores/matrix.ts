// The correlations of terms. An indicator has no latent variable of its own, so it counts as the number that it is.
import type { HostSteps } from '../../kernels/host.js';
import { latentEstimates } from '../correlation/latent.js';
import { type Job, take } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { fidelityOf } from './points.js';
import { type Sample, type Term, marginOfTerm, valuesOfTerm } from './terms.js';

/** The terms whose tied values count as their means, and not as intervals. Each kind includes those before it. */
export const POINT_KINDS = ['indicators', 'binary', 'all'] as const;
export type PointKind = (typeof POINT_KINDS)[number];

const SERIES_TERMS = 40;

export function isPoint({ group, type }: Term, points: PointKind): boolean {
  return points === 'all' || group !== null || (points === 'binary' && type === 'binary');
}

/** The Hermite coefficients of a standardised step, from degree 1. They give Pearson's tetrachoric series. */
function seriesOfStep(host: HostSteps, [below, above]: readonly number[]): Float64Array {
  const share = below / (below + above);
  const cut = host.normalQuantile(share);
  const height = Math.exp(-0.5 * cut * cut) / Math.sqrt(2 * Math.PI * share * (1 - share));
  let [earlier, hermite] = [0, 1];
  return new Float64Array(SERIES_TERMS).map((_, degree) => {
    const coefficient = (height * hermite) / Math.sqrt(degree + 1);
    [earlier, hermite] = [hermite, (cut * hermite - Math.sqrt(degree) * earlier) / Math.sqrt(degree + 1)];
    return coefficient;
  });
}

function correlateSteps(first: Float64Array, second: Float64Array, latent: number): number {
  let sum = 0;
  for (let k = SERIES_TERMS - 1; k >= 0; k--) sum = (sum + first[k] * second[k]) * latent;
  return sum;
}

export function areSiblings(first: Term, second: Term): boolean {
  return first.group !== null && second.group !== null && first.group !== second.group && first.name === second.name;
}

function odds(term: Term): number {
  const { counts } = marginOfTerm(term);
  return counts.length === 2 ? counts[1] / counts[0] : 0;
}

/** Pointwise, so perhaps indefinite. A term that does not vary is uncorrelated with all. */
export async function correlateTerms(job: Job, sample: Sample, points: PointKind): Promise<Float64Array> {
  const { terms } = sample;
  const size = terms.length;
  if (size === 1) return Float64Array.of(1);
  const margins = terms.map(marginOfTerm);
  const values = terms.map((term) => valuesOfTerm(term, sample));
  const matrix = await take(job, await latentEstimates(job, margins, values));
  const { host } = job.engine;
  const fidelities = terms.map((term, j) => (isPoint(term, points) ? fidelityOf(host, margins[j]) : 1));
  const steps = margins.map(({ counts }, j) =>
    fidelities[j] < 1 && counts.length === 2 ? seriesOfStep(host, counts) : null,
  );
  function correlatePair(j: number, k: number): number {
    if (areSiblings(terms[j], terms[k])) return -Math.sqrt(odds(terms[j]) * odds(terms[k]));
    const latent = matrix[j * size + k];
    return steps[j] && steps[k] ? correlateSteps(steps[j], steps[k], latent) : latent * (fidelities[j] * fidelities[k]);
  }
  if (terms.some((term) => isPoint(term, points)))
    for (let j = 0; j < size; j++)
      for (let k = 0; k < j; k++) matrix[k * size + j] = matrix[j * size + k] = correlatePair(j, k);
  return matrix;
}

/** Clips negative eigenvalues, then moves the weight `shrink` to the identity. */
export async function makeDefinite(job: Job, matrix: Float64Array, shrink: number): Promise<Float64Array> {
  const { engine } = job;
  const size = Math.sqrt(matrix.length);
  if ((await engine.host.cholesky(matrix)) !== null)
    return matrix.map((entry, at) => (at % (size + 1) === 0 ? entry : (1 - shrink) * entry));
  const uploaded = await engine.upload(rowsOf(matrix, size));
  const { matrix: repaired } = await engine.repair(uploaded, { method: 'clip', shrink });
  engine.release(uploaded);
  return take(job, repaired);
}

/** That of Yoon et al. (2020), and less once the rows are many. */
export function usualShrink(rows: number): number {
  return Math.max(0.001, Math.min(0.01, 5 / rows));
}

/** The inverse of each term's noise. Ties and holes would otherwise let it in by chance more often than the others. */
export function precisionsOf(host: HostSteps, { n, terms }: Pick<Sample, 'n' | 'terms'>, points: PointKind): number[] {
  return terms.map((term) => {
    const margin = marginOfTerm(term);
    const observed = margin.counts.reduce((sum, count) => sum + count, 0);
    return (isPoint(term, points) ? 1 : fidelityOf(host, margin)) * Math.sqrt(Math.max(1, observed) / n);
  });
}
