// The trend of a sequence of levels in n log n, by a radix sort: a pair is decided by the first digit that differs.
import { MISSING, RankedColumn } from '../ranks';
import { Ints } from '../views';
import { WINDOW, WINDOW_BYTES, countFalls, fillWindow, padWindow } from './falls';

const DIGIT_BITS = 6;
const MOST_BUCKETS = 1 << DIGIT_BITS;
const MOST_DEPTH = 24;
const MOST_LEVELS_IN_WINDOW = 127;
/** Up to this length, comparing pair by pair is quickest. */
const FEW = 12;
/** A depth of the sort keeps three numbers for each bucket. */
const FRAME_INTS = 3 * MOST_BUCKETS;
/** A window is filled 8 entries at a time, so a buffer is read a little past its end. */
const SLACK = 8;

export function radixScratchBytes(rows: i32): i32 {
  return WINDOW_BYTES + 4 * (MOST_DEPTH * FRAME_INTS + 2 * (rows + SLACK));
}

function bitsFor(count: i32): i32 {
  return 32 - clz(count - 1);
}

/** The low bits that a bucket may keep and still be likely to fit a window. */
function windowBits(levels: i32, rows: i32): i32 {
  return max(0, DIGIT_BITS - bitsFor(max(1, i32((0.9 * rows) / levels + 0.99))));
}

export function radixPasses(levels: i32, rows: i32): i32 {
  return (max(1, bitsFor(levels) - windowBits(levels, rows)) + DIGIT_BITS - 1) / DIGIT_BITS;
}

/** The bits below the next digit. The passes that are left get digits of equal size. */
function digitShift(levels: i32, rows: i32): i32 {
  if (levels <= MOST_BUCKETS) return 0;
  const passes = radixPasses(levels, rows);
  return bitsFor(levels) - (max(1, bitsFor(levels) - windowBits(levels, rows)) + passes - 1) / passes;
}

function pairsOf(count: i32): i64 {
  return (i64(count) * i64(count - 1)) >> 1;
}

function trendOfFew(levels: Ints, length: i32): i32 {
  let trend = 0;
  for (let i = 1; i < length; i++) {
    for (let j = 0; j < i; j++) trend += i32(levels[i] > levels[j]) - i32(levels[i] < levels[j]);
  }
  return trend;
}

function trendInWindow(levels: Ints, length: i32, lowest: i32, mayTie: bool, window: usize): i64 {
  fillWindow(window, levels, length, lowest, 1);
  const falls = countFalls(window, length);
  if (!mayTie) return pairsOf(length) - 2 * falls;
  fillWindow(window, levels, length, lowest, -1);
  return countFalls(window, length) - falls;
}

/**
 * Deals `source` into the buckets of `target`, and returns the pairs whose digit falls. A window's own pairs are
 * compared directly, and its pairs with earlier windows follow from how far each bucket has filled.
 */
function deal(source: Ints, length: i32, target: Ints, lowest: i32, shift: i32, buckets: i32, frame: Ints, window: usize): i64 {
  const starts = frame;
  const ends = frame.from(MOST_BUCKETS);
  const earlierEnds = frame.from(2 * MOST_BUCKETS);
  let falls: i64 = 0;
  for (let first = 0; first < length; first += WINDOW) {
    const count = min(WINDOW, length - first);
    const levels = source.from(first);
    for (let i = 0; i < count; i++) {
      const level = levels[i];
      const digit = (level - lowest) >> shift;
      const place = ends[digit];
      store<u8>(window + i, digit);
      target[place] = level;
      ends[digit] = place + 1;
    }
    padWindow(window, count);
    let across = 0;
    for (let bucket = buckets - 1, higher = 0; bucket >= 0; bucket--) {
      const earlierEnd = earlierEnds[bucket];
      const end = ends[bucket];
      across += (end - earlierEnd) * higher;
      higher += earlierEnd - starts[bucket];
      earlierEnds[bucket] = end;
    }
    falls += across + countFalls(window, count);
  }
  return falls;
}

/**
 * The trend of `length` entries of `source`, which are levels of `column` from `lowest` to below `end`. They lie where
 * those levels start in the sorted column, and so do their buckets in `spare`.
 */
function trend(
  column: RankedColumn,
  lowest: i32,
  end: i32,
  length: i32,
  source: Ints,
  spare: Ints,
  frame: Ints,
  window: usize,
): i64 {
  const levels = source.from(column.starts[lowest]);
  const rows = column.starts[end] - column.starts[lowest];
  if (length <= FEW) return trendOfFew(levels, length);
  if (length <= WINDOW && end - lowest <= MOST_LEVELS_IN_WINDOW) {
    return trendInWindow(levels, length, lowest, rows > end - lowest, window);
  }
  const shift = digitShift(end - lowest, rows);
  const buckets = ((end - lowest - 1) >> shift) + 1;
  for (let bucket = 0; bucket < buckets; bucket++) {
    const start = column.starts[lowest + (bucket << shift)];
    frame[bucket] = start;
    frame[MOST_BUCKETS + bucket] = start;
    frame[2 * MOST_BUCKETS + bucket] = start;
  }
  let score = pairsOf(length) - 2 * deal(levels, length, spare, lowest, shift, buckets, frame, window);
  for (let bucket = 0; bucket < buckets; bucket++) {
    const count = frame[MOST_BUCKETS + bucket] - frame[bucket];
    const from = lowest + (bucket << shift);
    const to = min(end, from + (1 << shift));
    score -= pairsOf(count);
    if (count > 1 && to - from > 1) score += trend(column, from, to, count, spare, source, frame.from(FRAME_INTS), window);
  }
  return score;
}

/** The trend of a column over a list of rows. */
export function trendByRadix(rowList: Ints, count: i32, column: RankedColumn, rows: i32, scratch: usize): i64 {
  const frames = changetype<Ints>(scratch + WINDOW_BYTES);
  const levels = frames.from(MOST_DEPTH * FRAME_INTS);
  const codes = column.codes;
  let length = 0;
  if (column.observed == rows) {
    for (; length < count; length++) levels[length] = codes[rowList[length]];
  } else {
    for (let i = 0; i < count; i++) {
      const code = codes[rowList[i]];
      levels[length] = code;
      length += i32(code != MISSING);
    }
  }
  return trend(column, 0, column.levels, length, levels, levels.from(rows + SLACK), frames, scratch);
}
