// Concordance as a trend. With the rows in the order of one column, the score is the other's rising pairs minus its
// falling ones, less the same within each run of ties.
import { MISSING, RankedColumn } from '../ranks';
import { VECTOR_LEVELS } from '../tables';
import { sumQuarters } from '../vectors';
import { Ints, isGiven } from '../views';
import { trendOfFewLevels } from './few-levels';
import { PackedColumn, SHORT_RUN } from './packing';
import { gatherLevels, trendByRadix } from './radix';

/** Runs up to this length are compared directly, which is quicker than setting up a sort. */
const LONGEST_DIRECT_RUN = 64;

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

/** Four comparisons at a time, backwards from each entry. A vector may overhang into a padding that all exceed. */
function trendOfRun(rowList: Ints, count: i32, codes: Ints, scratch: usize): i32 {
  v128.store(scratch, i32x4.splat(-1));
  const levels = changetype<Ints>(scratch + 16);
  const length = gatherLevels(rowList, count, codes, levels, true);
  let trend = i32x4.splat(0);
  let overhang = 0;
  for (let i = 1; i < length; i++) {
    const later = i32x4.splat(levels[i]);
    for (let at = scratch + 4 * i; at > scratch; at -= 16) {
      const earlier = v128.load(at);
      trend = i32x4.add(trend, i32x4.sub(i32x4.gt_s(earlier, later), i32x4.gt_s(later, earlier)));
    }
    overhang += -i & 3;
  }
  return sumQuarters(trend) - overhang;
}

function trendOver(rowList: Ints, length: i32, column: RankedColumn, rows: i32, scratch: usize): i64 {
  if (column.levels <= VECTOR_LEVELS) return trendOfFewLevels(rowList, length, column.codes, scratch);
  if (length <= LONGEST_DIRECT_RUN) return trendOfRun(rowList, length, column.codes, scratch);
  return trendByRadix(rowList, length, column, rows, scratch);
}

/** The trend of `inner` within the runs of ties of `outer`. */
function trendWithinRuns(outer: PackedColumn, inner: RankedColumn, rows: i32, scratch: usize): i64 {
  let trend: i64 = 0;
  for (let run = outer.runs; run[1] > 0; run = run.from(2)) {
    const rowList = outer.ranked.order.from(run[0]);
    if (run[1] <= SHORT_RUN) trend += trendOfShortRun(rowList, run[1], inner.codes);
    else trend += trendOver(rowList, run[1], inner, rows, scratch);
  }
  return trend;
}

/**
 * Concordant minus discordant pairs. The column with fewer levels makes the better `inner`. Distinct levels are the
 * quickest to count, so a few ties in it are broken first, and what that added is taken off again.
 */
export function scoreTrend(outer: PackedColumn, inner: PackedColumn, rows: i32, scratch: usize): i64 {
  const levels = isGiven(inner.untied) ? inner.untied : inner.ranked;
  const whole = trendOver(outer.ranked.order, outer.ranked.observed, levels, rows, scratch);
  const score = whole - trendWithinRuns(outer, levels, rows, scratch);
  return isGiven(inner.untied) ? score - trendWithinRuns(inner, outer.ranked, rows, scratch) : score;
}
