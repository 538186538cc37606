import type { Workspace } from '../runtime/workspace.js';
import { solveTridiagonal } from './divide-and-conquer.js';
import { type Grid, copyGrid, gather, mirror, newGrid, scaleGrid, transposed } from './grid.js';
import { multiply } from './product.js';
import { leastEigenvalue, reflectBack, tridiagonalise } from './tridiagonal.js';

export interface Spectrum {
  /** Of the matrix as it was given. */
  readonly leastEigenvalue: number;
  /** The sum of the squares of the eigenvalues that were removed. */
  readonly removedSquares: number;
}

/** Sets the negative eigenvalues of a symmetric matrix to zero, in place. */
export function keepPositivePart(space: Workspace, matrix: Grid): Promise<Spectrum> {
  return space.scoped(async (temporary) => {
    const form = await tridiagonalise(temporary, await copyGrid(temporary, matrix));
    const least = leastEigenvalue(form);
    if (least >= 0) return { leastEigenvalue: least, removedSquares: 0 };

    const { values, vectors } = await solveTridiagonal(temporary, form);
    const negative = Array.from(values.keys()).filter((i) => values[i] < 0);
    // Either add back the negative side or rebuild from the positive one: the cost is in the vectors needed.
    const addsBack = 2 * negative.length <= values.length;
    const side = addsBack ? negative : Array.from(values.keys()).filter((i) => values[i] > 0);
    const factor = newGrid(temporary, side.length, matrix.rows);
    await gather(space, factor, vectors, temporary.intsFrom(side));
    await reflectBack(space, form, factor);
    await scaleGrid(space, factor, temporary.doublesFrom(side.map((i) => Math.sqrt(Math.abs(values[i])))));
    await multiply(space, matrix, transposed(factor), factor, { lowerOnly: true, add: addsBack ? 1 : undefined });
    await mirror(space, matrix);
    return { leastEigenvalue: least, removedSquares: negative.reduce((sum, i) => sum + values[i] ** 2, 0) };
  });
}
