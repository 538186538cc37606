// The time that each method takes for one pair of columns, in nanoseconds, fitted to timings on a 2 GHz x86 core.
// Only the ratios matter, and a wrong choice costs time, never accuracy.
import { wordsFor } from '../bit-sets';
import { VECTOR_LEVELS } from '../tables';
import { radixPasses } from './radix';
import { signWords } from './signs';

export function signsCost(rows: i32, bothTied: bool): f64 {
  return signWords(rows) * (bothTied ? 1.6 : 0.9);
}

export function overlapsCost(rows: i32, cells: f64): f64 {
  return cells * (6 + 0.9 * wordsFor(rows));
}

export function countsCost(rows: i32, cells: f64): f64 {
  return 2.5 * rows + 3 * cells;
}

export function trendCost(rows: i32, outerLevels: i32, innerLevels: i32): f64 {
  const perRow = innerLevels <= VECTOR_LEVELS ? 3.0 : 4.0 + 7 * radixPasses(innerLevels, rows);
  return perRow * (2.0 * rows - outerLevels);
}
