// A thread's scratch memory for the robust statistics of columns of up to `rows` values.
import { Doubles, Ints } from '../views';

const HEADER_DOUBLES = 16;
/** Vector loads and stores may run this far past the end. */
const PADDING = 24;
const KEY_BUCKETS = 48 * 1024;
/** Adding it leaves the nearest whole number in the low bits of a double. */
const ROUNDER = 4503599627370496.0;

@unmanaged
export class Room {
  /** Two columns on the rows that they share, one behind the other, and what is formed from them. */
  first: Doubles;
  second: Doubles;
  formed: Doubles;
  sorted: Doubles;
  /** Three columns long. */
  spare: Doubles;
  /** Where each bucket of `sorted` starts, the bucket of 0, and the value that falls halfway from there to the last. */
  starts: Ints;
  middle: f64;
  bend: f64;
  /** For each sorted value, the first that is further above it than a probe, than the lower bound and than the upper. */
  ends: Ints;
  lowEnds: Ints;
  highEnds: Ints;
  keyBuckets: Ints;

  /**
   * The buckets of two values, in 32-bit lanes 0 and 2. They widen in the tails, so no outlier is out of range. Each
   * operation is monotone, so the order holds under rounding too.
   */
  @inline
  bucketsOf(values: v128): v128 {
    const middle = f64x2.splat(this.middle);
    const bend = f64x2.splat(this.bend);
    const rest = f64x2.mul(middle, f64x2.div(bend, f64x2.add(f64x2.abs(values), bend)));
    const offset = v128.or(f64x2.sub(middle, rest), v128.and(values, i64x2.splat(i64.MIN_VALUE)));
    return f64x2.add(f64x2.add(middle, offset), f64x2.splat(ROUNDER));
  }

  /** The first place in `sorted`, from `start`, that is more than `limit` above `value`. It is not before `least`. */
  @inline
  findEnd(value: f64, limit: f64, start: i32, least: i32): i32 {
    const sorted = this.sorted;
    const values = f64x2.splat(value);
    const limits = f64x2.splat(limit);
    const front = f64x2.le(f64x2.sub(sorted.from(start).pair(0), values), limits);
    const back = f64x2.le(f64x2.sub(sorted.from(start).pair(2), values), limits);
    const passed = popcnt(i64x2.bitmask(front) | (i64x2.bitmask(back) << 2));
    if (passed < 4) return start + passed;
    let end = max(start + 4, least);
    while (sorted[end] - value <= limit) end++;
    return end;
  }
}

export function robustRoomBytes(rows: i32): f64 {
  return 8.0 * (HEADER_DOUBLES + 11.0 * (rows + PADDING)) + 4 * KEY_BUCKETS;
}

export function openRoom(scratch: usize, rows: i32): Room {
  const room = changetype<Room>(scratch);
  const length = rows + PADDING;
  room.first = changetype<Doubles>(scratch).from(HEADER_DOUBLES);
  room.second = room.first.from(length);
  room.formed = room.second.from(length);
  room.sorted = room.formed.from(length);
  room.spare = room.sorted.from(length);
  room.starts = changetype<Ints>(room.spare.from(3 * length));
  room.ends = room.starts.from(2 * length);
  room.lowEnds = room.ends.from(length);
  room.highEnds = room.lowEnds.from(length);
  room.keyBuckets = room.highEnds.from(length);
  return room;
}

/** Fills `first` and `second` with the rows where neither column has a hole, and counts them. */
export function shareRows(room: Room, first: Doubles, second: Doubles, rows: i32): i32 {
  const firstKept = room.first;
  const secondKept = room.second;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    firstKept[count] = first[row];
    secondKept[count] = second[row];
    count += i32(!isNaN(first[row] + second[row]));
  }
  return count;
}
