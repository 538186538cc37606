// The ends of a symmetric operator's spectrum, from a few dozen products (Lanczos 1950).
import type { HostSteps } from './host.js';
import { dot, extremeOf, normalised, plus, scaled } from './small-vectors.js';

const STEPS = 30;

export interface SpectrumEnds {
  /** Its largest entry is positive. */
  readonly leadingVector: Float64Array;
  /** An estimate from above. */
  readonly leastValue: number;
}

export async function findSpectrumEnds(
  host: HostSteps,
  times: (vector: Float64Array) => Float64Array,
  size: number,
): Promise<SpectrumEnds> {
  // No pattern in a matrix is likely to be orthogonal to this.
  const basis = [normalised(new Float64Array(size).map((_, j) => 0.3 + Math.sin(j * j + 1)))];
  const images: Float64Array[] = [];
  for (;;) {
    images.push(times(basis.at(-1)!));
    if (basis.length === Math.min(size, STEPS)) break;
    let next = images.at(-1)!;
    for (const known of [...basis.slice(-2), ...basis]) next = plus(next, -dot(next, known), known);
    if (dot(next, next) < 1e-20) break;
    basis.push(normalised(next));
  }
  const steps = basis.length;
  const projected = new Float64Array(steps * steps);
  for (let a = 0; a < steps; a++)
    for (let b = Math.max(0, a - 1); b <= a; b++)
      projected[a * steps + b] = projected[b * steps + a] = dot(basis[a], images[b]);
  const { values, vectors } = await host.eigenpairs(projected);
  const top = values.indexOf(Math.max(...values));
  const leading = basis.reduce((sum, vector, a) => plus(sum, vectors[top * steps + a], vector), new Float64Array(size));
  return { leadingVector: scaled(leading, Math.sign(extremeOf(leading))), leastValue: Math.min(...values) };
}
