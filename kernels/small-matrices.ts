// For the host's bookkeeping on row-major matrices of all pairs.
import { dot } from './small-vectors.js';

export function submatrix(matrix: Float64Array, rows: ArrayLike<number>, columns = rows): Float64Array {
  const size = Math.round(Math.sqrt(matrix.length));
  const picked = Int32Array.from(columns);
  const part = new Float64Array(rows.length * picked.length);
  for (let a = 0; a < rows.length; a++) {
    const [from, to] = [rows[a] * size, a * picked.length];
    for (let b = 0; b < picked.length; b++) part[to + b] = matrix[from + picked[b]];
  }
  return part;
}

export function transpose(matrix: Float64Array, rows: number): Float64Array {
  const columns = matrix.length / rows;
  const result = new Float64Array(matrix.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result[j * rows + i] = matrix[i * columns + j];
  return result;
}

/** Entry (j, k) times factors[j] and factors[k]. */
export function scaleBothSides(matrix: Float64Array, factors: ArrayLike<number>): Float64Array {
  const size = factors.length;
  const result = new Float64Array(matrix.length);
  for (let j = 0; j < size; j++)
    for (let k = 0; k < size; k++) result[j * size + k] = matrix[j * size + k] * (factors[j] * factors[k]);
  return result;
}

/** Adds factor * left right', in place. */
export function addOuter(matrix: Float64Array, factor: number, left: Float64Array, right: Float64Array): void {
  for (let j = 0; j < left.length; j++) {
    if (left[j] === 0) continue;
    for (let k = 0; k < right.length; k++) matrix[j * right.length + k] += factor * (left[j] * right[k]);
  }
}

/** vector' matrix, at a cost in proportion to the vector's nonzeros. */
export function combineRows(vector: Float64Array, matrix: Float64Array): Float64Array {
  const columns = matrix.length / vector.length;
  const sum = new Float64Array(columns);
  for (let j = 0; j < vector.length; j++) {
    if (vector[j] === 0) continue;
    for (let k = 0; k < columns; k++) sum[k] += vector[j] * matrix[j * columns + k];
  }
  return sum;
}

export function bilinear(left: Float64Array, matrix: Float64Array, right = left): number {
  return dot(combineRows(left, matrix), right);
}

export function meanOffDiagonal(matrix: Float64Array, size: number): number {
  const total = matrix.reduce((sum, entry, position) => (position % (size + 1) === 0 ? sum : sum + entry), 0);
  return total / (size * (size - 1));
}
