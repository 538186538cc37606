import { Ints, Words } from './views';

const INSERTION_LIMIT = 24;
const MOST_BITS = 12;

/** An unsigned key in the order of the doubles. The two zeros share one key. */
export function sortKey(value: f64): u64 {
  const bits = value == 0 ? 0 : reinterpret<i64>(value);
  return bits ^ ((bits >> 63) | i64.MIN_VALUE);
}

function insertionSort(keys: Words, rows: Ints, count: i32): void {
  for (let i = 1; i < count; i++) {
    const key = keys[i];
    const row = rows[i];
    let place = i;
    for (; place > 0 && keys[place - 1] > key; place--) {
      keys[place] = keys[place - 1];
      rows[place] = rows[place - 1];
    }
    keys[place] = key;
    rows[place] = row;
  }
}

/**
 * Sorts keys and carries rows along, stably. Each pass spreads the keys' actual range over buckets and descends into
 * the crowded ones, so ties and narrow ranges cost one pass. `spare` holds 12 bytes a key and `buckets` 48K counts.
 */
export function sortByKey(keys: Words, rows: Ints, count: i32, spare: Words, buckets: Ints): void {
  let lowest = u64.MAX_VALUE;
  let highest: u64 = 0;
  for (let i = 0; i < count; i++) {
    lowest = min(lowest, keys[i]);
    highest = max(highest, keys[i]);
  }
  if (lowest >= highest) return;

  const bits = min(MOST_BITS, 33 - clz(count));
  const shift = u64(max(0, 64 - i32(clz(highest - lowest)) - bits));
  const bucketCount = i32((highest - lowest) >> shift) + 1;
  buckets.clear(bucketCount);
  for (let i = 0; i < count; i++) buckets[i32((keys[i] - lowest) >> shift)] += 1;
  for (let bucket = 0, start = 0; bucket < bucketCount; bucket++) {
    const size = buckets[bucket];
    buckets[bucket] = start;
    start += size;
  }
  const spareRows = changetype<Ints>(spare.from(count));
  for (let i = 0; i < count; i++) {
    const bucket = i32((keys[i] - lowest) >> shift);
    const place = buckets[bucket];
    buckets[bucket] = place + 1;
    spare[place] = keys[i];
    spareRows[place] = rows[i];
  }
  keys.copy(spare, count);
  rows.copy(spareRows, count);

  let unsortedFrom = 0;
  for (let bucket = 0, start = 0; bucket < bucketCount; bucket++) {
    const end = buckets[bucket];
    if (end - start > INSERTION_LIMIT) {
      insertionSort(keys.from(unsortedFrom), rows.from(unsortedFrom), start - unsortedFrom);
      sortByKey(keys.from(start), rows.from(start), end - start, spare, buckets.from(bucketCount));
      unsortedFrom = end;
    }
    start = end;
  }
  insertionSort(keys.from(unsortedFrom), rows.from(unsortedFrom), count - unsortedFrom);
}
