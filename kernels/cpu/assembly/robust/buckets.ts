// A sort for values that are centred near 0, whose buckets also serve to look up the rank of any other value.
import { sortByKey, sortKey } from '../sort';
import { Doubles, Words } from '../views';
import { Room } from './room';

/** Past so many pairs of values that share a bucket, for each value, an insertion sort would be slow. */
const MOST_CROWDING = 8;
/** Adding it leaves the nearest whole number in the low bits of a double. */
const ROUNDER = 4503599627370496.0;

/** Static methods, since only a method can be marked for inlining. */
export class Buckets {
  /**
   * The buckets of two values, from 0 to 2 `half`, in 32-bit lanes 0 and 2. They widen in the tails, so no outlier is
   * out of range. Each operation is monotone, so the order holds under rounding too.
   */
  @inline
  static of(values: v128, bend: v128, half: v128): v128 {
    const rest = f64x2.mul(half, f64x2.div(bend, f64x2.add(f64x2.abs(values), bend)));
    const offset = v128.or(f64x2.sub(half, rest), v128.and(values, i64x2.splat(i64.MIN_VALUE)));
    return f64x2.add(f64x2.add(half, offset), f64x2.splat(ROUNDER));
  }

  /** The first place from `start` whose value is more than `limit` above `value`. It is not before `least`. */
  @inline
  static findEnd(sorted: Doubles, value: f64, limit: f64, start: i32, least: i32): i32 {
    const values = f64x2.splat(value);
    const limits = f64x2.splat(limit);
    const front = f64x2.le(f64x2.sub(sorted.from(start).pair(0), values), limits);
    const back = f64x2.le(f64x2.sub(sorted.from(start).pair(2), values), limits);
    const passed = popcnt(i32x4.bitmask(i32x4.shuffle(front, back, 0, 2, 4, 6)));
    if (passed < 4) return start + passed;
    let end = max(start + 4, least);
    while (sorted[end] - value <= limit) end++;
    return end;
  }
}

function sortCrowded(room: Room, values: Doubles, count: i32): void {
  const keys = changetype<Words>(room.spare);
  const rows = room.ends;
  for (let i = 0; i < count; i++) {
    keys[i] = sortKey(values[i]);
    rows[i] = i;
  }
  sortByKey(keys, rows, count, keys.from(count), room.keyBuckets);
  for (let i = 0; i < count; i++) room.sorted[i] = values[rows[i]];
}

function sortNeighbours(values: Doubles, count: i32): void {
  let greatest = values[0];
  let second = -Infinity;
  for (let i = 1; i < count; i++) {
    // Most values move by one place at most, which needs no branch.
    const value = values[i];
    const lanes = f64x2.splat(value);
    const lesser = f64x2.extract_lane(f64x2.pmin(lanes, f64x2.splat(greatest)), 0);
    greatest = f64x2.extract_lane(f64x2.pmax(lanes, f64x2.splat(greatest)), 0);
    values[i - 1] = lesser;
    if (lesser >= second) {
      second = lesser;
      continue;
    }
    let place = i - 1;
    for (; place > 0 && values[place - 1] > lesser; place--) values[place] = values[place - 1];
    values[place] = lesser;
  }
  values[count - 1] = greatest;
}

/** Fills `sorted`, which ends in infinities, and `starts`. `typical` is the size of a value, and affects only the time. */
export function sortIntoBuckets(room: Room, values: Doubles, count: i32, typical: f64): void {
  const sorted = room.sorted;
  const starts = room.starts;
  const places = room.ends;
  room.bend = max(2 * typical, f64.MIN_NORMAL_VALUE);
  const bend = f64x2.splat(room.bend);
  const half = f64x2.splat(count);
  for (let i = 0; i < count; i += 2) {
    const buckets = Buckets.of(values.pair(i), bend, half);
    places[i] = i32x4.extract_lane(buckets, 0);
    places[i + 1] = i32x4.extract_lane(buckets, 2);
  }
  starts.clear(2 * count + 1);
  let crowding: i64 = 0;
  for (let i = 0; i < count; i++) {
    const earlier = starts[places[i]];
    starts[places[i]] = earlier + 1;
    crowding += earlier;
  }
  for (let bucket = 0, end = 0; bucket <= 2 * count; bucket++) {
    end += starts[bucket];
    starts[bucket] = end;
  }
  for (let i = 0; i < count; i++) {
    const place = starts[places[i]] - 1;
    starts[places[i]] = place;
    sorted[place] = values[i];
  }
  if (crowding > i64(count) * MOST_CROWDING) sortCrowded(room, values, count);
  else sortNeighbours(sorted, count);
  for (let i = count; i < count + 4; i++) sorted[i] = Infinity;
}
