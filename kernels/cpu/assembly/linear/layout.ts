// Copies, rescalings and comparisons of whole matrices. A task takes a band of rows.
import { addScaled } from '../vectors';
import { Doubles, Ints, isGiven } from '../views';

export const BAND = 16;

export function bandCount(rows: i32): i32 {
  return (rows + BAND - 1) / BAND;
}

export function bandEnd(band: i32, rows: i32): i32 {
  return min(rows, (band + 1) * BAND);
}

/** Copies the lower triangle onto the upper. */
export function mirrorTask(band: i32, _scratch: usize, matrix: Doubles, size: i32): void {
  const first = band * BAND;
  for (let below = first + 1; below < size; below++) {
    const source = matrix.from(below * size);
    for (let row = first, end = min(below, first + BAND); row < end; row++) matrix[row * size + below] = source[row];
  }
}

/** target[i, j] = source[rowList[i], columnList[j]]. An absent list means all, in order. */
export function gatherTask(
  band: i32,
  _scratch: usize,
  source: Doubles,
  sourceStride: i32,
  rowList: Ints,
  columnList: Ints,
  target: Doubles,
  targetStride: i32,
  rows: i32,
  columns: i32,
): void {
  for (let i = band * BAND; i < bandEnd(band, rows); i++) {
    const from = source.from((isGiven(rowList) ? rowList[i] : i) * sourceStride);
    const to = target.from(i * targetStride);
    if (isGiven(columnList)) for (let j = 0; j < columns; j++) to[j] = from[columnList[j]];
    else to.copy(from, columns);
  }
}

/** Multiplies entry (i, j) by rowFactors[i], and by columnFactors[j] if they are given. Symmetry is kept exactly. */
export function scaleTask(
  band: i32,
  _scratch: usize,
  matrix: Doubles,
  rows: i32,
  columns: i32,
  rowFactors: Doubles,
  columnFactors: Doubles,
): void {
  for (let i = band * BAND; i < bandEnd(band, rows); i++) {
    const row = matrix.from(i * columns);
    const factor = rowFactors[i];
    for (let j = 0; j < columns; j++) row[j] *= isGiven(columnFactors) ? factor * columnFactors[j] : factor;
  }
}

/** For each row: the largest absolute difference of two square matrices, and the sum of squared differences. */
export function differenceTask(
  band: i32,
  _scratch: usize,
  first: Doubles,
  second: Doubles,
  size: i32,
  largest: Doubles,
  squares: Doubles,
): void {
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    let most = 0.0;
    let sum = 0.0;
    for (let entry = i * size; entry < (i + 1) * size; entry++) {
      const difference = abs(first[entry] - second[entry]);
      if (difference > most) most = difference;
      sum += difference * difference;
    }
    largest[i] = most;
    squares[i] = sum;
  }
}

/** Saves the matrix as layer `newest` of a stack, and replaces it by a weighted sum of the layers. */
export function blendTask(
  band: i32,
  _scratch: usize,
  matrix: Doubles,
  size: i32,
  stack: Doubles,
  newest: i32,
  weights: Doubles,
  layers: i32,
): void {
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const row = matrix.from(i * size);
    stack.from((newest * size + i) * size).copy(row, size);
    row.clear(size);
    for (let layer = 0; layer < layers; layer++)
      addScaled(row, weights[layer], stack.from((layer * size + i) * size), size);
  }
}
