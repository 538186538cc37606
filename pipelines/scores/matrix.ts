// The correlations of terms. An indicator has no latent variable of its own, so it counts as the number that it is.
import { latentEstimates } from '../correlation/latent.js';
import { type Job, take } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { fidelityOf } from './points.js';
import { type Sample, type Term, marginOfTerm, valuesOfTerm } from './terms.js';

export function isPoint({ group }: Term, allArePoints: boolean): boolean {
  return allArePoints || group !== null;
}

function odds(term: Term): number {
  const { counts } = marginOfTerm(term);
  return counts.length === 2 ? counts[1] / counts[0] : 0;
}

/** Pointwise, so perhaps indefinite. A term that does not vary is uncorrelated with all. */
export async function correlateTerms(job: Job, sample: Sample, allArePoints = false): Promise<Float64Array> {
  const { terms } = sample;
  const size = terms.length;
  if (size === 1) return Float64Array.of(1);
  const margins = terms.map(marginOfTerm);
  const values = terms.map((term) => valuesOfTerm(term, sample));
  const matrix = await take(job, await latentEstimates(job, margins, values));
  terms.forEach((term, j) => {
    if (!isPoint(term, allArePoints)) return;
    const fidelity = fidelityOf(job.engine.host, margins[j]);
    for (let k = 0; k < size; k++) if (k !== j) matrix[k * size + j] = matrix[j * size + k] *= fidelity;
    for (let k = 0; k < j; k++) {
      const isSibling = term.group !== null && terms[k].classes !== null && terms[k].name === term.name;
      if (isSibling) matrix[k * size + j] = matrix[j * size + k] = -Math.sqrt(odds(term) * odds(terms[k]));
    }
  });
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
