// The reduction of a symmetric matrix to tridiagonal form, and the way back for its eigenvectors.
import type { Workspace } from '../runtime/workspace.js';
import { type Grid, blockOf, byBands, gridOver, transposed } from './grid.js';
import { multiply } from './product.js';

const MOST_BANDS = 32;
const REFLECTIONS_AT_ONCE = 64;

export interface Tridiagonal {
  readonly diagonal: Float64Array;
  /** Entry i couples i and i + 1. */
  readonly offDiagonal: Float64Array;
  /** Row m is the vector u of the reflection I - u u' on the first m coordinates. */
  readonly reflections: Grid;
}

function bandsFor(rows: number): number {
  return rows < 128 ? 1 : Math.min(MOST_BANDS, 2 ** Math.floor(Math.log2(rows / 64)));
}

/** Reads the lower triangle, and turns `matrix` into the reflections. */
export async function tridiagonalise(space: Workspace, matrix: Grid): Promise<Tridiagonal> {
  const size = matrix.rows;
  const diagonal = space.doubles(size);
  const offDiagonal = space.doubles(size).fill(0);
  const update = space.doubles(size);
  const shares = space.doubles(MOST_BANDS * size);
  for (let m = size - 1; m >= 0; m--) {
    space.call('reflectRow', matrix.data, size, m, shares, bandsFor(m + 1), update, diagonal, offDiagonal);
    const bands = bandsFor(m);
    await space.run('reduceBandTask', { tasks: bands, cost: 0.2 * m * m }, matrix.data, size, m, update, shares, bands);
  }
  return { diagonal, offDiagonal, reflections: matrix };
}

/** Turns rows that are eigenvectors of the tridiagonal matrix into those of the original. */
export function reflectBack(space: Workspace, { reflections }: Tridiagonal, vectors: Grid): Promise<void> {
  return space.scoped(async (temporary) => {
    const { rows, columns: size } = vectors;
    const productData = temporary.doubles(rows * REFLECTIONS_AT_ONCE);
    const gramData = temporary.doubles(REFLECTIONS_AT_ONCE ** 2);
    for (let first = 1; first < size; first += REFLECTIONS_AT_ONCE) {
      const width = Math.min(REFLECTIONS_AT_ONCE, size - first);
      const length = first + width - 1;
      const block = blockOf(reflections, first, 0, width, length);
      const affected = blockOf(vectors, 0, 0, rows, length);
      const products = gridOver(productData, rows, width);
      await multiply(space, products, affected, transposed(block));
      await multiply(space, gridOver(gramData, width, width), block, transposed(block), { lowerOnly: true });
      const plan = byBands(space, rows, 0.2 * width * width);
      await space.run('chainReflectionsTask', plan, productData, rows, gramData, width);
      await multiply(space, affected, products, block, { add: -1 });
    }
  });
}

/** An upper bound on the absolute eigenvalues (Gershgorin). */
export function spectralBound({ diagonal, offDiagonal }: Tridiagonal): number {
  const radius = (i: number): number => Math.abs(offDiagonal[i]) + (i > 0 ? Math.abs(offDiagonal[i - 1]) : 0);
  return diagonal.reduce((bound, entry, i) => Math.max(bound, Math.abs(entry) + radius(i)), 0);
}

/** Bisection on whether the shifted matrix has only positive pivots. */
export function leastEigenvalue(form: Tridiagonal): number {
  const { diagonal, offDiagonal } = form;
  let high = spectralBound(form);
  let low = -high;
  for (let step = 0; step < 56; step++) {
    const shift = (low + high) / 2;
    let pivot = diagonal[0] - shift;
    for (let i = 1; i < diagonal.length && pivot > 0; i++)
      pivot = diagonal[i] - shift - offDiagonal[i - 1] ** 2 / pivot;
    if (pivot > 0) low = shift;
    else high = shift;
  }
  return high;
}
