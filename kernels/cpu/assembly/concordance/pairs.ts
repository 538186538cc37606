// Kendall's tau-a for all pairs of columns, each by the cheapest of five exact methods.
import { countCommonBits, wordsFor } from '../bit-sets';

import { tileColumn, tileRow } from '../tiles';
import { dot } from '../vectors';
import { Doubles, Ints, isGiven, recordAt } from '../views';
import { scoreCounts, scoreOverlaps } from './contingency';
import { countsCost, leastTrendCost, overlapsCost, signsCost, trendCost } from './costs';
import { PackedColumn } from './packing';
import {
  countDiscordant,
  countDiscordantOfFour,
  countDiscordantShared,
  countDiscordantUntied,
  scoreTiedSigns,
  signWords,
} from './signs';
import { scoreTrend } from './trend';

function scoreSigns(fine: PackedColumn, coarse: PackedColumn, rows: i32, sharedPairs: f64): i64 {
  const words = signWords(rows);
  if (fine.ranked.levels < rows) {
    if (fine.ranked.tiedPairs + coarse.ranked.tiedPairs > 0) return scoreTiedSigns(fine.signs, coarse.signs, words);
    return i64(sharedPairs) - 2 * countDiscordantShared(fine.signs, coarse.signs, words);
  }
  const observed = i64(coarse.ranked.observed);
  const untied = (observed * (observed - 1)) / 2 - i64(coarse.ranked.tiedPairs);
  if (coarse.ranked.levels < rows) return untied - 2 * countDiscordantUntied(fine.signs, coarse.signs, words);
  return untied - 2 * countDiscordant(fine.signs, coarse.signs, words);
}

/** Concordant minus discordant pairs. `fine` has at least as many levels as `coarse`. */
function scorePair(fine: PackedColumn, coarse: PackedColumn, rows: i32, sharedPairs: f64, scratch: usize): i64 {
  const fineLevels = fine.ranked.levels;
  const coarseLevels = coarse.ranked.levels;
  if (coarseLevels < 2) return 0;
  if (coarseLevels == 2 && fineLevels > 3 && isGiven(fine.balances) && isGiven(coarse.balances)) {
    // The score is the sum of the finer column's balances over the upper level, as in the Mann-Whitney statistic.
    return i64(dot(fine.balances, coarse.balances, rows)) / rows;
  }
  const cells = f64(fineLevels) * coarseLevels;
  const bySigns = isGiven(fine.signs) && isGiven(coarse.signs) ? signsCost(rows, fineLevels < rows) : Infinity;
  const byOverlaps = isGiven(fine.levelSets) && isGiven(coarse.levelSets) ? overlapsCost(rows, cells) : Infinity;
  const byCounts = countsCost(rows, cells);
  let least = min(min(bySigns, byOverlaps), byCounts);
  // In a short table, pricing the trend would take a fifth of the pair's time.
  if (least > leastTrendCost(rows)) least = min(least, trendCost(rows, fineLevels, coarseLevels));
  const totals = changetype<Ints>(scratch);
  if (least == bySigns) return scoreSigns(fine, coarse, rows, sharedPairs);
  if (least == byCounts) return scoreCounts(fine.ranked, coarse.ranked, totals);
  if (least != byOverlaps) return scoreTrend(fine, coarse, rows, scratch);
  return scoreOverlaps(fine.levelSets, fineLevels, coarse.levelSets, coarseLevels, wordsFor(rows), totals);
}

function isPlain(column: PackedColumn, rows: i32): bool {
  return isGiven(column.signs) && column.ranked.levels == rows;
}

function areFourPlain(columns: PackedColumn, first: i32, rows: i32): bool {
  for (let k = first; k < first + 4; k++) if (!isPlain(recordAt(columns, k), rows)) return false;
  return true;
}

/** For columns without ties or holes. */
function scoreFour(
  columns: PackedColumn,
  j: i32,
  first: i32,
  size: i32,
  rows: i32,
  tau: Doubles,
  discordant: Ints,
): void {
  countDiscordantOfFour(
    recordAt(columns, j).signs,
    recordAt(columns, first).signs,
    recordAt(columns, first + 1).signs,
    recordAt(columns, first + 2).signs,
    recordAt(columns, first + 3).signs,
    signWords(rows),
    discordant,
  );
  const pairs = 0.5 * rows * (rows - 1);
  for (let k = first; k < first + 4; k++) {
    const value = (pairs - 2.0 * discordant[k - first]) / pairs;
    tau[j * size + k] = value;
    tau[k * size + j] = value;
  }
}

/** Fills one tile of `tau` and its mirror image; for a table with holes, also of the `shared` row counts. */
export function concordanceTask(
  tile: i32,
  scratch: usize,
  columns: PackedColumn,
  size: i32,
  rows: i32,
  tileSize: i32,
  tau: Doubles,
  shared: Doubles,
): void {
  const firstRow = tileRow(tile) * tileSize;
  const firstColumn = tileColumn(tile) * tileSize;
  for (let j = firstRow; j < min(size, firstRow + tileSize); j++) {
    const a = recordAt(columns, j);
    const end = min(j + 1, firstColumn + tileSize);
    const takesFours = !isGiven(shared) && isPlain(a, rows);
    for (let k = firstColumn; k < end; k++) {
      if (takesFours && k + 4 <= end && areFourPlain(columns, k, rows)) {
        scoreFour(columns, j, k, size, rows, tau, changetype<Ints>(scratch));
        k += 3;
        continue;
      }
      const b = recordAt(columns, k);
      let count = f64(rows);
      if (isGiven(shared)) {
        count = countCommonBits(a.present, b.present, wordsFor(rows));
        shared[j * size + k] = count;
        shared[k * size + j] = count;
      }
      let value = j == k ? 1.0 : 0.0;
      if (j != k && count > 1) {
        const aIsFiner = a.ranked.levels >= b.ranked.levels;
        const pairs = 0.5 * count * (count - 1);
        value = f64(scorePair(aIsFiner ? a : b, aIsFiner ? b : a, rows, pairs, scratch)) / pairs;
      }
      tau[j * size + k] = value;
      tau[k * size + j] = value;
    }
  }
}
