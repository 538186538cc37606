// Higham's (2002) nearest correlation matrix is the positive part of the given one plus a diagonal shift. The shift
// minimises a smooth convex function, whose gradient is the diagonal's distance from 1 (Malick 2004).
import { minimise } from './quasi-newton.js';
import { dot } from './small-vectors.js';

const MOST_EVALUATIONS = 300;

/** Of the positive part of the shifted matrix. */
export interface ShiftedPart {
  readonly diagonal: Float64Array;
  /** The sum of the squares of the negative eigenvalues. */
  readonly removedSquares: number;
}

/** Returns whether the part that was taken last is the nearest matrix, to within `tolerance` on its diagonal. */
export function findNearest(
  takePart: (shift: Float64Array) => Promise<ShiftedPart>,
  size: number,
  tolerance: number,
): Promise<boolean> {
  return minimise(
    async (shift) => {
      const { diagonal, removedSquares } = await takePart(shift);
      return { value: (dot(shift, shift) - removedSquares) / 2, gradient: diagonal.map((entry) => entry - 1) };
    },
    size,
    { tolerance, evaluations: MOST_EVALUATIONS },
  );
}
