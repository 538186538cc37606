// Before two halves of an eigenproblem are merged, the eigenvectors that the merge would not move are set aside.
import type { Workspace } from '../runtime/workspace.js';
import type { Grid } from './grid.js';

/** Where an eigenvector has nonzero entries. In this order, the merge is two dense products. */
export const [LEFT, BOTH, RIGHT] = [0, 1, 2];

/** The matrix diag(values) + z z', in the basis of the rows of `vectors`. */
export interface RankOneUpdate {
  readonly values: Float64Array;
  readonly z: Float64Array;
  readonly vectors: Grid;
  readonly sides: Uint8Array;
}

export interface Deflation {
  /** In strictly ascending order of value. */
  readonly active: number[];
  readonly settled: number[];
}

/** Settles rows with a negligible weight, and rotates nearly equal pairs so that one has none. Works in place. */
export function deflate(space: Workspace, { values, z, vectors, sides }: RankOneUpdate, tolerance: number): Deflation {
  const length = Math.sqrt(z.reduce((sum, weight) => sum + weight * weight, 0));
  const row = (i: number): Float64Array => vectors.data.subarray(i * vectors.rowStep);
  const active: number[] = [];
  const settled: number[] = [];
  for (const i of Array.from(values.keys()).toSorted((a, b) => values[a] - values[b])) {
    if (Math.abs(z[i]) * length <= tolerance) {
      settled.push(i);
      continue;
    }
    const previous = active.at(-1);
    if (previous !== undefined) {
      const radius = Math.hypot(z[previous], z[i]);
      const cosine = z[i] / radius;
      const sine = -z[previous] / radius;
      const gap = values[i] - values[previous];
      if (Math.abs(gap * cosine * sine) <= tolerance) {
        space.call('rotate', row(previous), row(i), cosine, sine, vectors.columns);
        values[previous] += sine * sine * gap;
        values[i] -= sine * sine * gap;
        z[i] = radius;
        if (sides[i] !== sides[previous]) sides[i] = BOTH;
        settled.push(active.pop()!);
      }
    }
    active.push(i);
  }
  return { active, settled };
}
