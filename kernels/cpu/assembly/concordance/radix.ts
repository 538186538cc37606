// The trend of a sequence of levels in n log n, by a radix sort: a pair is decided by the first digit that differs.
import { MISSING, RankedColumn } from '../ranks';
import { sumQuarters } from '../vectors';
import { Ints } from '../views';
import { MOST_DISTINCT, countDistinctFalls } from './distinct';
import { LONGEST_WINDOW, WINDOW, WINDOW_BYTES, countFalls, fillWindow } from './falls';

const DIGIT_BITS = 6;
const MOST_BUCKETS = 1 << DIGIT_BITS;
const MOST_DEPTH = 24;
/** Long untied columns are dealt into ranges of this many bits, which distinct.ts finishes. */
const DISTINCT_BITS = 11;
/** A depth of the sort keeps three addresses for each bucket: its start, its end, and its end one window earlier. */
const FRAME_INTS = 3 * MOST_BUCKETS;
/** A window is filled 8 entries at a time, so a buffer is read a little past its end. */
const SLACK = 8;

export function radixScratchBytes(rows: i32): i32 {
  return WINDOW_BYTES + 4 * (MOST_DEPTH * FRAME_INTS + 2 * (rows + SLACK));
}

function bitsFor(count: i32): i32 {
  return 32 - clz(count - 1);
}

/** The low bits that a bucket may keep and still be likely to need no further pass. */
function finalBits(levels: i32, rows: i32): i32 {
  if (levels == rows && levels > MOST_DISTINCT) return DISTINCT_BITS;
  return max(0, DIGIT_BITS - bitsFor(max(1, i32((0.8 * rows) / levels + 0.99))));
}

export function radixPasses(levels: i32, rows: i32): i32 {
  return (max(1, bitsFor(levels) - finalBits(levels, rows)) + DIGIT_BITS - 1) / DIGIT_BITS;
}

/** The bits below the next digit. The passes that are left get digits of equal size. */
function digitShift(levels: i32, rows: i32): i32 {
  if (levels <= MOST_BUCKETS) return 0;
  const passes = radixPasses(levels, rows);
  return bitsFor(levels) - (max(1, bitsFor(levels) - finalBits(levels, rows)) + passes - 1) / passes;
}

function append(level: i32, digit: i32, ends: Ints): void {
  const end = ends[digit];
  store<i32>(end, level);
  ends[digit] = end + 4;
}

function scatter(levels: Ints, digits: usize, count: i32, ends: Ints): void {
  const end = digits + count;
  for (; digits + 4 <= end; digits += 4, levels = levels.from(4)) {
    append(levels[0], load<u8>(digits), ends);
    append(levels[1], load<u8>(digits, 1), ends);
    append(levels[2], load<u8>(digits, 2), ends);
    append(levels[3], load<u8>(digits, 3), ends);
  }
  for (; digits < end; digits++, levels = levels.from(1)) append(levels[0], load<u8>(digits), ends);
}

/** The pairs of a newly dealt entry with an earlier one in a higher bucket. Marks the new ones as earlier. */
function fallsFromEarlier(frame: Ints, buckets: i32): i32 {
  const zero = i32x4.splat(0);
  let falls = zero;
  let lower = zero;
  for (let at = changetype<usize>(frame), end = at + 4 * buckets; at < end; at += 16) {
    const ends = v128.load(at, 4 * MOST_BUCKETS);
    const earlierEnds = v128.load(at, 8 * MOST_BUCKETS);
    const added = i32x4.shr_u(i32x4.sub(ends, earlierEnds), 2);
    const pairs = i32x4.add(added, i32x4.shuffle(added, zero, 4, 0, 1, 2));
    const upTo = i32x4.add(lower, i32x4.add(pairs, i32x4.shuffle(pairs, zero, 4, 4, 0, 1)));
    const earlier = i32x4.shr_u(i32x4.sub(earlierEnds, v128.load(at)), 2);
    falls = i32x4.add(falls, i32x4.mul(earlier, i32x4.sub(upTo, added)));
    lower = i32x4.shuffle(upTo, upTo, 3, 3, 3, 3);
    v128.store(at, ends, 8 * MOST_BUCKETS);
  }
  return sumQuarters(falls);
}

/**
 * Deals `source` into its buckets, and returns the pairs whose digit falls. A window's own pairs are
 * compared directly, and its pairs with earlier windows follow from how far each bucket has filled.
 */
function deal(source: Ints, length: i32, lowest: i32, shift: i32, buckets: i32, frame: Ints, window: usize): i64 {
  let falls: i64 = 0;
  for (let first = 0; first < length; first += WINDOW) {
    const count = min(WINDOW, length - first);
    fillWindow(window, source.from(first), count, lowest, shift);
    scatter(source.from(first), window, count, frame.from(MOST_BUCKETS));
    falls += fallsFromEarlier(frame, buckets) + countFalls(window, count);
  }
  return falls;
}

/**
 * The falling pairs among `length` entries of `source`, which are levels of `column` from `lowest` to below `end`.
 * They lie where those levels start in the sorted column, and so do their buckets in `spare`.
 */
function sortAndCount(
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
  if (length <= LONGEST_WINDOW && end - lowest <= LONGEST_WINDOW) {
    fillWindow(window, levels, length, lowest, 0);
    return countFalls(window, length);
  }
  if (rows == end - lowest && rows <= MOST_DISTINCT && (lowest & 63) == 0) {
    return countDistinctFalls(levels, length, lowest, end, frame, window);
  }
  const shift = digitShift(end - lowest, rows);
  const buckets = ((end - lowest - 1) >> shift) + 1;
  // Buckets are read four at a time, so a few empty ones follow the last.
  for (let bucket = 0; bucket < ((buckets + 3) & ~3); bucket++) {
    const start = changetype<i32>(spare.from(column.starts[min(end, lowest + (bucket << shift))]));
    frame[bucket] = start;
    frame[MOST_BUCKETS + bucket] = start;
    frame[2 * MOST_BUCKETS + bucket] = start;
  }
  let falls = deal(levels, length, lowest, shift, buckets, frame, window);
  for (let bucket = 0; bucket < buckets; bucket++) {
    const count = (frame[MOST_BUCKETS + bucket] - frame[bucket]) >> 2;
    const from = lowest + (bucket << shift);
    const to = min(end, from + (1 << shift));
    if (count < 2 || to - from < 2) continue;
    falls += sortAndCount(column, from, to, count, spare, source, frame.from(FRAME_INTS), window);
  }
  return falls;
}

function countTies(levels: Ints, length: i32, seen: Ints): i64 {
  for (let i = 0; i < length; i++) seen[levels[i]] = 0;
  let ties: i64 = 0;
  for (let i = 0; i < length; i++) {
    const earlier = seen[levels[i]];
    seen[levels[i]] = earlier + 1;
    ties += earlier;
  }
  return ties;
}

/** Writes the levels of the listed rows, without the holes, and returns their number. */
export function gatherLevels(rowList: Ints, count: i32, codes: Ints, levels: Ints, hasHoles: bool): i32 {
  let i = 0;
  if (!hasHoles) {
    for (; i + 4 <= count; i += 4) {
      const from = rowList.from(i);
      const to = levels.from(i);
      to[0] = codes[from[0]];
      to[1] = codes[from[1]];
      to[2] = codes[from[2]];
      to[3] = codes[from[3]];
    }
  }
  let length = i;
  for (; i < count; i++) {
    const code = codes[rowList[i]];
    levels[length] = code;
    length += i32(code != MISSING);
  }
  return length;
}

/** The trend of a column over a list of rows. */
export function trendByRadix(rowList: Ints, count: i32, column: RankedColumn, rows: i32, scratch: usize): i64 {
  const frames = changetype<Ints>(scratch + WINDOW_BYTES);
  const levels = frames.from(MOST_DEPTH * FRAME_INTS);
  const length = gatherLevels(rowList, count, column.codes, levels, column.observed < rows);
  const spare = levels.from(rows + SLACK);
  const tiesAreKnown = length == column.observed || column.tiedPairs == 0;
  const ties = tiesAreKnown ? i64(column.tiedPairs) : countTies(levels, length, spare);
  const falls = sortAndCount(column, 0, column.levels, length, levels, spare, frames, scratch);
  return (i64(length) * (length - 1)) / 2 - ties - 2 * falls;
}
