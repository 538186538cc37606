// A sort for values that are centred near 0, whose buckets also serve to look up the rank of any other value.
import { sortByKey, sortKey } from '../sort';
import { Doubles, Words } from '../views';
import { Room } from './room';

/** Past so many pairs of values that share a bucket, for each value, an insertion sort would be slow. */
const MOST_CROWDING = 8;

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
  room.middle = count;
  for (let i = 0; i < count; i += 2) {
    const buckets = room.bucketsOf(values.pair(i));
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
