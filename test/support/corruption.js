// Simulated rows with heavy tails or corrupted cells.
import { times } from './random.js';

/** Each cell is changed with this chance. */
export const corrupt = (rows, share, change, random) =>
  rows.map((row) => row.map((cell) => (random.uniform() < share ? change(cell) : cell)));

/** Normal rows become multivariate t, with the same covariance. */
export function withHeavyTails(rows, freedom, random) {
  return rows.map((row) => {
    const length = Math.hypot(...times(freedom, random.normal));
    return row.map((cell) => (cell * Math.sqrt(freedom - 2)) / length);
  });
}

/** The design of Liu (2016). The first `count` columns have the weights 1, -1, 1, ..., and the target comes last. */
export function linearRows({ n, p, count, correlation = 0 }, random) {
  return times(n, () => {
    const common = Math.sqrt(correlation) * random.normal();
    const row = times(p, () => common + Math.sqrt(1 - correlation) * random.normal());
    return [...row, row.slice(0, count).reduce((sum, cell, j) => sum + (-1) ** j * cell, random.normal())];
  });
}

export const shiftCells = (rows, share, random) =>
  corrupt(rows, share, (cell) => cell + 8 + 0.5 * random.normal(), random);
