// The time that each method takes for one pair of columns, in nanoseconds, rounded from timings on a 2 GHz x86 core.
// Only the ratios matter, and a wrong choice costs time, never accuracy.
import { wordsFor } from '../bit-sets';
import { VECTOR_LEVELS } from '../tables';
import { radixPasses } from './radix';
import { signWords } from './signs';

export function signsCost(rows: i32, bothTied: bool): f64 {
  return signWords(rows) * (bothTied ? 2.4 : 1.3);
}

export function overlapsCost(rows: i32, cells: f64): f64 {
  return cells * (12 + 1.3 * wordsFor(rows));
}

export function countsCost(rows: i32, cells: f64): f64 {
  return 2.5 * rows + 3 * cells;
}

const VECTOR_COST_PER_ROW = 3.5;

export function leastTrendCost(rows: i32): f64 {
  return VECTOR_COST_PER_ROW * rows;
}

export function trendCost(rows: i32, outerLevels: i32, innerLevels: i32): f64 {
  const perRow = innerLevels <= VECTOR_LEVELS ? VECTOR_COST_PER_ROW : 4.0 + 5 * radixPasses(innerLevels, rows);
  return perRow * (2.0 * rows - outerLevels);
}
