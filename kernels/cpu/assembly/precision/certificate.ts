// From regressions to a precision matrix, and from its exact inverse to the optimality (KKT) residual.
import { countBits, listBits, wordsFor } from '../bit-sets';
import { BAND, bandEnd } from '../linear/layout';
import { Doubles, Ints, Words } from '../views';
import { Problem } from './descent';
import { Regressions } from './regressions';

/**
 * Writes the off-diagonal precision entries, in the order of the neighbour lists, as the mean of the two regressions'
 * values; it is zero unless both agree in sign. `cursors` is scratch for one integer a column.
 */
export function symmetrise(regressions: Regressions, size: i32, entries: Doubles, cursors: Ints): void {
  cursors.copy(regressions.starts, size);
  for (let i = 0; i < size; i++) {
    for (let t = cursors[i]; t < regressions.starts[i + 1]; t++) {
      const j = regressions.neighbours[t];
      const mirrored = cursors[j];
      cursors[j] = mirrored + 1;
      const here = -regressions.coefficients[t] / regressions.variances[i];
      const there = -regressions.coefficients[mirrored] / regressions.variances[j];
      entries[t] = here * there > 0 ? (here + there) / 2 : 0;
      entries[mirrored] = entries[t];
    }
  }
}

/** Writes a sparse precision matrix out densely, and its pattern as bits. */
export function densifyTask(
  band: i32,
  _scratch: usize,
  pattern: Regressions,
  entries: Doubles,
  diagonal: Doubles,
  size: i32,
  matrix: Doubles,
  marks: Words,
): void {
  const words = wordsFor(size);
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    matrix.from(i * size).clear(size);
    marks.from(i * words).clear(words);
    matrix[i * size + i] = diagonal[i];
    for (let t = pattern.starts[i]; t < pattern.starts[i + 1]; t++) {
      if (entries[t] == 0) continue;
      matrix[i * size + pattern.neighbours[t]] = entries[t];
      marks.from(i * words).setBit(pattern.neighbours[t]);
    }
  }
}

/** Removes a column from the matrix (a Schur complement), and records its regression on the columns that remain. */
function eliminate(
  column: i32,
  step: i32,
  matrix: Doubles,
  marks: Words,
  size: i32,
  degrees: Ints,
  steps: Regressions,
): void {
  const words = wordsFor(size);
  const row = matrix.from(column * size);
  const own = marks.from(column * words);
  const degree = degrees[column];
  const neighbours = steps.neighbours.from(steps.starts[step]);
  listBits(own, words, neighbours);
  steps.starts[step + 1] = steps.starts[step] + degree;
  steps.variances[step] = 1 / row[column];
  for (let a = 0; a < degree; a++) {
    const other = neighbours[a];
    const coefficient = -row[other] / row[column];
    steps.coefficients[steps.starts[step] + a] = coefficient;
    const otherRow = matrix.from(other * size);
    for (let b = 0; b < degree; b++) otherRow[neighbours[b]] += coefficient * row[neighbours[b]];
    const otherMarks = marks.from(other * words);
    for (let word = 0; word < words; word++) otherMarks[word] |= own[word];
    otherMarks.clearBit(column);
    otherMarks.clearBit(other);
    degrees[other] = countBits(otherMarks, words);
  }
  degrees[column] = i32.MAX_VALUE;
}

/**
 * Eliminates columns of least degree for as long as that beats dense arithmetic. Writes them to `order` and their
 * regressions to `steps`, both by step. Returns their number, or -1 if the matrix is not positive definite.
 */
export function eliminateSparseColumns(
  matrix: Doubles,
  marks: Words,
  size: i32,
  mostDegree: i32,
  degrees: Ints,
  order: Ints,
  steps: Regressions,
): i32 {
  const words = wordsFor(size);
  for (let i = 0; i < size; i++) degrees[i] = countBits(marks.from(i * words), words);
  steps.starts[0] = 0;
  for (let step = 0; step < size; step++) {
    let column = 0;
    for (let i = 1, least = degrees[0]; i < size; i++) {
      if (degrees[i] >= least) continue;
      least = degrees[i];
      column = i;
    }
    if (degrees[column] > min(mostDegree, 2 + (size - step) / 6)) return step;
    if (!(matrix[column * size + column] > 0)) return -1;
    order[step] = column;
    eliminate(column, step, matrix, marks, size, degrees, steps);
  }
  return size;
}

/** Writes the dense core's inverse into a zeroed matrix. `positions` holds each column's place in the core, or -1. */
export function placeCoreTask(
  band: i32,
  _scratch: usize,
  core: Doubles,
  coreSize: i32,
  positions: Ints,
  matrix: Doubles,
  size: i32,
): void {
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const row = matrix.from(i * size);
    row.clear(size);
    if (positions[i] < 0) continue;
    const source = core.from(positions[i] * coreSize);
    for (let j = 0; j < size; j++) if (positions[j] >= 0) row[j] = source[positions[j]];
  }
}

/** Each row's largest violation of the optimality conditions. With `onlyListed`, other pairs are unconstrained. */
export function residualTask(
  band: i32,
  _scratch: usize,
  problem: Problem,
  pattern: Regressions,
  entries: Doubles,
  inverse: Doubles,
  lambda: f64,
  onlyListed: bool,
  residuals: Doubles,
): void {
  const size = problem.size;
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const fitted = inverse.from(i * size);
    const target = problem.target.from(i * size);
    let largest = abs(fitted[i] - target[i]);
    for (let t = pattern.starts[i]; t < pattern.starts[i + 1]; t++) {
      const j = pattern.neighbours[t];
      const penalty = problem.penalty(i * size + j, lambda);
      const slack = fitted[j] - target[j];
      largest = max(largest, entries[t] == 0 ? abs(slack) - penalty : abs(slack - copysign(penalty, entries[t])));
    }
    for (let j = 0, end = onlyListed ? 0 : i; j < end; j++) {
      const excess = abs(fitted[j] - target[j]) - problem.penalty(i * size + j, lambda);
      if (excess > largest) largest = excess;
    }
    residuals[i] = largest;
  }
}
