import { dot, normalised } from './small-vectors.js';

/**
 * Appends a unit vector for what `vector` adds to the span of an orthonormal basis, unless that is at most `leastShare`
 * of its squared norm. It overwrites `vector`.
 */
export function extendBasis(basis: Float64Array[], vector: Float64Array, leastShare: number): void {
  const squares = dot(vector, vector);
  if (squares === 0) return;
  // One pass leaves rounding in a small remainder, which would grow from vector to vector.
  for (let pass = 0; pass < 2; pass++) {
    for (const unit of basis) {
      const overlap = dot(vector, unit);
      for (let i = 0; i < vector.length; i++) vector[i] -= overlap * unit[i];
    }
  }
  if (dot(vector, vector) > leastShare * squares) basis.push(normalised(vector));
}
