// The leading eigenpairs of a symmetric matrix, exactly or from those of a matrix near it.
import { extendBasis } from './gram-schmidt.js';
import type { HostSteps } from './host.js';
import { transpose } from './small-matrices.js';
import { concatenate } from './small-vectors.js';

/** A candidate that keeps less of its squared norm than this adds nothing to a basis. */
const DEPENDENT = 1e-16;

export interface Eigenpair {
  readonly value: number;
  readonly vector: Float64Array;
}

function splitRows(matrix: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: matrix.length / width }, (_, i) => matrix.subarray(i * width, (i + 1) * width));
}

/** From the largest value down. */
export async function sortedPairs(host: HostSteps, matrix: Float64Array): Promise<Eigenpair[]> {
  const { values, vectors } = await host.eigenpairs(matrix);
  return splitRows(vectors, values.length)
    .map((vector, i) => ({ value: values[i], vector }))
    .toSorted((a, b) => b.value - a.value);
}

/** The best pairs within the span of an orthonormal basis, a row each, given the basis times the matrix. */
export async function ritzPairs(
  host: HostSteps,
  basis: Float64Array,
  images: Float64Array,
  size: number,
): Promise<Eigenpair[]> {
  const count = basis.length / size;
  const small = await sortedPairs(host, await host.multiply(basis, transpose(images, count), size));
  const vectors = await host.multiply(concatenate(small.map(({ vector }) => vector)), basis, count);
  return splitRows(vectors, size).map((vector, i) => ({ value: small[i].value, vector }));
}

/** Unit vectors for what the candidates add to the span of an orthonormal basis. */
function extend(basis: readonly Float64Array[], candidates: readonly Float64Array[]): Float64Array[] {
  const all = [...basis];
  for (const candidate of candidates) extendBasis(all, candidate.slice(), DEPENDENT);
  return all.slice(basis.length);
}

/** One block Krylov step from orthonormal guesses. It returns up to twice as many pairs, of which the first are best. */
export async function refinePairs(
  host: HostSteps,
  matrix: Float64Array,
  guesses: readonly Float64Array[],
): Promise<Eigenpair[]> {
  const size = guesses[0].length;
  const images = await host.multiply(concatenate(guesses), matrix, size);
  const further = concatenate(extend(guesses, splitRows(images, size)));
  const furtherImages = further.length > 0 ? await host.multiply(further, matrix, size) : further;
  return ritzPairs(host, concatenate([...guesses, further]), concatenate([images, furtherImages]), size);
}
