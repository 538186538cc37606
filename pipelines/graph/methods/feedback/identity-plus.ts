import { Matrix } from 'ml-matrix';
import { dot } from '../../../../kernels/small-vectors.js';

/** I + left right', which must be symmetric. Each side has a row for each hub. */
export function identityPlus(left: readonly Float64Array[], right: readonly Float64Array[]): Matrix {
  return new Matrix(left.map((first, a) => right.map((second, b) => dot(first, second) + Number(a === b))));
}
