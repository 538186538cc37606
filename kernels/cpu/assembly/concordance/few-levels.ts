// The trend of a column with at most 16 levels, whose counts so far fit in two vectors.
import { LEVEL_ROW_BYTES, VECTOR_LEVELS, levelRows } from '../tables';
import { Ints } from '../views';
import { sumQuarters } from '../vectors';

/** Keeps the counts within 16 bits. */
const CHUNK = 16384;

/** The trend within one chunk. Leaves its count of each level in `counts`. */
function trendInChunk(rowList: Ints, length: i32, codes: Ints, counts: usize): i32 {
  let low = i16x8.splat(0);
  let high = low;
  let trend = i32x4.splat(0);
  for (let i = 0; i < length; i++) {
    const row = levelRows() + codes[rowList[i]] * LEVEL_ROW_BYTES;
    trend = i32x4.add(
      trend,
      i32x4.add(i32x4.dot_i16x8_s(low, v128.load(row)), i32x4.dot_i16x8_s(high, v128.load(row, 16))),
    );
    low = i16x8.add(low, v128.load(row, 32));
    high = i16x8.add(high, v128.load(row, 48));
  }
  v128.store(counts, low);
  v128.store(counts, high, 16);
  return sumQuarters(trend);
}

export function trendOfFewLevels(rowList: Ints, length: i32, codes: Ints, scratch: usize): i64 {
  if (length <= CHUNK) return trendInChunk(rowList, length, codes, scratch);
  const earlier = changetype<Ints>(scratch + 2 * VECTOR_LEVELS);
  earlier.clear(VECTOR_LEVELS);
  let earlierTotal = 0;
  let trend: i64 = 0;
  for (let first = 0; first < length; first += CHUNK) {
    trend += trendInChunk(rowList.from(first), min(CHUNK, length - first), codes, scratch);
    for (let level = 0, lower = 0, higher = earlierTotal; level < VECTOR_LEVELS; level++) {
      const count = i32(load<i16>(scratch + 2 * level));
      higher -= earlier[level];
      trend += i64(count) * (lower - higher);
      lower += earlier[level];
      earlier[level] += count;
      earlierTotal += count;
    }
  }
  return trend;
}
