// Concordance as a trend. With the rows in the order of one column, the score is the other's rising pairs minus its
// falling ones, less the same within each run of ties.
import { MISSING, RankedColumn } from '../ranks';
import { VECTOR_LEVELS } from '../tables';
import { Ints } from '../views';
import { trendOfFewLevels } from './few-levels';
import { trendByRadix } from './radix';

const SHORT_RUN = 6;
/** Runs up to this length are compared pair by pair, which is quicker than setting up a sort. */
const LONGEST_DIRECT_RUN = 20;

/** Lists (start, length) of each run of ties, and then (0, 0). Short runs come by length, so that branches repeat. */
export function listRuns(column: RankedColumn, runs: Ints): void {
  let used = 0;
  for (let length = 2; length <= SHORT_RUN + 1 && column.levels < column.observed; length++) {
    for (let level = 0; level < column.levels; level++) {
      if (min(column.count(level), SHORT_RUN + 1) != length) continue;
      runs[used++] = column.starts[level];
      runs[used++] = column.count(level);
    }
  }
  runs[used + 1] = 0;
}

function trendOfShortRun(rowList: Ints, length: i32, codes: Ints): i32 {
  let trend = 0;
  for (let i = 1; i < length; i++) {
    const later = codes[rowList[i]];
    for (let j = 0; j < i; j++) {
      const earlier = codes[rowList[j]];
      trend += (i32(later > earlier) - i32(later < earlier)) * i32(min(later, earlier) != MISSING);
    }
  }
  return trend;
}

function trendOver(rowList: Ints, length: i32, column: RankedColumn, rows: i32, scratch: usize): i64 {
  if (column.levels <= VECTOR_LEVELS) return trendOfFewLevels(rowList, length, column.codes, scratch);
  if (length <= LONGEST_DIRECT_RUN) return trendOfShortRun(rowList, length, column.codes);
  return trendByRadix(rowList, length, column, rows, scratch);
}

/** Concordant minus discordant pairs. The column with fewer levels makes the better `inner`. */
export function scoreTrend(outer: RankedColumn, runs: Ints, inner: RankedColumn, rows: i32, scratch: usize): i64 {
  let score = trendOver(outer.order, outer.observed, inner, rows, scratch);
  for (let run = runs; run[1] > 0; run = run.from(2)) {
    const rowList = outer.order.from(run[0]);
    if (run[1] <= SHORT_RUN) score -= trendOfShortRun(rowList, run[1], inner.codes);
    else score -= trendOver(rowList, run[1], inner, rows, scratch);
  }
  return score;
}
