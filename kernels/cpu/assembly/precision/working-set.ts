// The pairs that a sweep works on, as a symmetric bit matrix, and their split into batches that can run at once.
import { countBits, listBits, wordsFor } from '../bit-sets';
import { BAND, bandEnd } from '../linear/layout';
import { Doubles, Ints, Words, isGiven } from '../views';
import { Problem } from './descent';
import { Regressions } from './regressions';

/** Marks the pairs whose covariance is further from the target than their penalty allows. */
export function markViolatorsTask(band: i32, _scratch: usize, problem: Problem, lambda: f64, marks: Words): void {
  const size = problem.size;
  const words = wordsFor(size);
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const target = problem.target.from(i * size);
    const covariance = problem.covariance.from(i * size);
    const row = marks.from(i * words);
    row.clear(words);
    let j = 0;
    if (!isGiven(problem.weights)) {
      for (const bound = f64x2.splat(lambda); j + 2 <= size; j += 2) {
        const outside = f64x2.gt(f64x2.abs(f64x2.sub(covariance.pair(j), target.pair(j))), bound);
        row[j >> 6] |= u64(i64x2.bitmask(outside)) << u64(j);
      }
    }
    for (; j < size; j++) if (abs(covariance[j] - target[j]) > problem.penalty(i * size + j, lambda)) row.setBit(j);
    row.clearBit(i);
  }
}

/** Marks the pairs that have a coefficient in either direction. */
export function markSupport(regressions: Regressions, size: i32, marks: Words): void {
  const words = wordsFor(size);
  for (let i = 0; i < size; i++) {
    for (let t = regressions.starts[i]; t < regressions.starts[i + 1]; t++) {
      if (regressions.coefficients[t] == 0) continue;
      marks.from(i * words).setBit(regressions.neighbours[t]);
      marks.from(regressions.neighbours[t] * words).setBit(i);
    }
  }
}

/** Writes where each column's marked pairs would start in one list, and returns the most that a column has. */
export function countMarks(marks: Words, size: i32, starts: Ints): i32 {
  const words = wordsFor(size);
  let most = 0;
  starts[0] = 0;
  for (let i = 0; i < size; i++) {
    const degree = countBits(marks.from(i * words), words);
    starts[i + 1] = starts[i] + degree;
    most = max(most, degree);
  }
  return most;
}

/**
 * Lists the marked pairs as the neighbours of `next`, which takes over the coefficients that `previous` has for them.
 */
export function adoptMarksTask(
  band: i32,
  _scratch: usize,
  marks: Words,
  size: i32,
  previous: Regressions,
  next: Regressions,
): void {
  const words = wordsFor(size);
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    listBits(marks.from(i * words), words, next.neighbours.from(next.starts[i]));
    const oldEnd = previous.starts[i + 1];
    for (let t = next.starts[i], old = previous.starts[i]; t < next.starts[i + 1]; t++) {
      while (old < oldEnd && previous.neighbours[old] < next.neighbours[t]) old++;
      next.coefficients[t] =
        old < oldEnd && previous.neighbours[old] == next.neighbours[t] ? previous.coefficients[old] : 0;
    }
  }
}

/** Greedy colouring: gives each column the lowest batch that holds none of its neighbours. */
export function colourColumns(regressions: Regressions, size: i32, batchOf: Ints, takenFor: Ints): void {
  for (let i = 0; i < size; i++) takenFor[i] = -1;
  for (let i = 0; i < size; i++) {
    for (let t = regressions.starts[i]; t < regressions.starts[i + 1] && regressions.neighbours[t] < i; t++) {
      takenFor[batchOf[regressions.neighbours[t]]] = i;
    }
    let batch = 0;
    while (takenFor[batch] == i) batch++;
    batchOf[i] = batch;
  }
}

/**
 * Gathers a starting covariance from the blocks of an earlier fit: zero between blocks, the target's diagonal outside
 * them.
 */
export function warmStartTask(
  band: i32,
  _scratch: usize,
  problem: Problem,
  blockOf: Ints,
  rowAddresses: Ints,
  positions: Ints,
): void {
  const size = problem.size;
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const row = problem.covariance.from(i * size);
    if (blockOf[i] < 0) {
      row.clear(size);
      row[i] = problem.target[i * size + i];
    } else {
      const earlier = changetype<Doubles>(rowAddresses[i]);
      for (let j = 0; j < size; j++) row[j] = blockOf[j] == blockOf[i] ? earlier[positions[j]] : 0;
    }
  }
}
