// A thread's scratch memory for the robust statistics of columns of up to `rows` values.
import { Doubles, Ints } from '../views';

const HEADER_DOUBLES = 16;
/** Vector loads and stores may run this far past the end. */
export const PADDING = 24;
const KEY_BUCKETS = 48 * 1024;

@unmanaged
export class Room {
  /** Two columns on the rows that they share, one behind the other, and what is formed from them. */
  first: Doubles;
  second: Doubles;
  formed: Doubles;
  sorted: Doubles;
  /** Three columns long. */
  spare: Doubles;
  /** Where each bucket of `sorted` starts, and the size of value that falls halfway to the last bucket. */
  starts: Ints;
  bend: f64;
  /** For each sorted value, the first that is further above it than a probe, than the lower bound and than the upper. */
  ends: Ints;
  lowEnds: Ints;
  highEnds: Ints;
  keyBuckets: Ints;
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
