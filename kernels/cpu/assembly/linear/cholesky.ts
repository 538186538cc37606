import { addScaled, dot, scale } from '../vectors';
import { Doubles } from '../views';

/**
 * Factors a small block in place as L L', reading its lower triangle, and writes the inverse of L as a dense
 * size x size matrix. Returns the log-determinant of the block, or NaN if it is not positive definite.
 */
export function factorBlock(block: Doubles, stride: i32, size: i32, inverse: Doubles): f64 {
  let logDeterminant = 0.0;
  inverse.clear(size * size);
  for (let i = 0; i < size; i++) {
    const row = block.from(i * stride);
    const inverseRow = inverse.from(i * size);
    for (let j = 0; j < i; j++) {
      row[j] = (row[j] - dot(row, block.from(j * stride), j)) * inverse[j * size + j];
      addScaled(inverseRow, -row[j], inverse.from(j * size), j + 1);
    }
    const pivot = row[i] - dot(row, row, i);
    if (!(pivot > 0)) return NaN;
    logDeterminant += Math.log(pivot);
    row[i] = Math.sqrt(pivot);
    inverseRow[i] = 1;
    scale(inverseRow, 1 / row[i], i + 1);
  }
  return logDeterminant;
}

/** Copies columns `first` to `first + width` of a symmetric matrix, held in its lower triangle, out or back in. */
export function exchangePanel(matrix: Doubles, size: i32, first: i32, width: i32, panel: Doubles, backIn: bool): void {
  for (let i = 0; i < size; i++) {
    const row = panel.from(i * width);
    for (let j = 0; j < width; j++) {
      const entry = i < first + j ? (first + j) * size + i : i * size + first + j;
      if (backIn) matrix[entry] = row[j];
      else row[j] = matrix[entry];
    }
  }
}
