// How much variance sparse components explain. They overlap, so their own variances must not simply be added.
import type { HostSteps } from '../../kernels/host.js';
import { bilinear, transpose } from '../../kernels/small-matrices.js';
import { concatenate, dot, normalised, plus, scaled } from '../../kernels/small-vectors.js';
import { areSiblings } from '../scores/matrix.js';
import { pointsOf } from '../scores/points.js';
import type { Sample, Term } from '../scores/terms.js';

/** What each vector adds to the variance within the span of the earlier ones. */
export function addedVariances(matrix: Float64Array, vectors: readonly Float64Array[]): number[] {
  const units: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = units.reduce((left, unit) => plus(left, -dot(vector, unit), unit), vector);
    units.push(dot(rest, rest) > 1e-9 ? normalised(rest) : scaled(rest, 0));
  }
  return units.map((unit) => bilinear(unit, matrix));
}

/** The labels of one column exclude each other, which is no finding. */
export function withoutSiblings(matrix: Float64Array, terms: readonly Term[]): Float64Array {
  const indicators = Array.from(terms.keys()).filter((j) => terms[j].group !== null);
  const result = indicators.length > 0 ? matrix.slice() : matrix;
  for (const j of indicators)
    for (const k of indicators) if (areSiblings(terms[j], terms[k])) result[j * terms.length + k] = 0;
  return result;
}

/** For a few held-out rows, where latent estimates of rare levels would all lean towards -1. A hole counts as 0. */
export async function correlateScores(host: HostSteps, sample: Sample): Promise<Float64Array> {
  const size = sample.terms.length;
  const scores = concatenate(
    sample.terms.map((term) => normalised(pointsOf(host, term, sample).map((point) => point || 0))),
  );
  const products = await host.multiply(scores, transpose(scores, size), sample.n);
  for (let j = 0; j < size; j++) products[j * (size + 1)] = 1;
  return withoutSiblings(products, sample.terms);
}
