// A quantile of the n (n - 1) / 2 distances between values, exactly and without forming them. Counts of the distances
// up to a probe close in on the rank until about n candidates are left.
import { Doubles } from '../views';
import { sortIntoBuckets } from './buckets';
import { Room } from './room';
import { rankOf, scatteredShare, select } from './select';

/** The first probes look at two of every so many values. */
const SAMPLE_STRIDE = 16;
const SAMPLED_PROBES = 4;
const LEAST_TO_SAMPLE = 128;
const MOST_AIMED_PROBES = 6;

/** Counts the distances up to `limit`. With a stride of 2 that is exact and fills `ends`; with more it is an estimate. */
function countWithin(room: Room, count: i32, limit: f64, stride: i32): f64 {
  const sorted = room.sorted;
  const starts = room.starts;
  const ends = room.ends;
  let total: i64 = 0;
  for (let i = stride / 2 - 1, end = 0; i < count - 1; i += stride) {
    const buckets = room.bucketsOf(f64x2.add(sorted.pair(i), f64x2.splat(limit)));
    const earlier = room.findEnd(sorted[i], limit, starts[i32x4.extract_lane(buckets, 0)], end);
    end = room.findEnd(sorted[i + 1], limit, starts[i32x4.extract_lane(buckets, 2)], earlier);
    ends[i] = earlier;
    ends[i + 1] = end;
    total += earlier + end - 2 * i - 3;
  }
  return f64(total) * (stride / 2);
}

/** Makes the latest probe the lower or the upper bound. */
function adoptEnds(room: Room, isLower: bool): void {
  const ends = room.ends;
  room.ends = isLower ? room.lowEnds : room.highEnds;
  if (isLower) room.lowEnds = ends;
  else room.highEnds = ends;
}

/** The distance at this position among those between the bounds, in the order of the rows. */
function candidateAt(room: Room, position: i64): f64 {
  let i = 0;
  for (; position >= room.highEnds[i] - room.lowEnds[i]; i++) position -= room.highEnds[i] - room.lowEnds[i];
  return room.sorted[room.lowEnds[i] + i32(position)] - room.sorted[i];
}

function listCandidates(room: Room, count: i32): void {
  const sorted = room.sorted;
  const lowEnds = room.lowEnds;
  const highEnds = room.highEnds;
  let listed = room.spare;
  for (let i = 0; i < count - 1; i++) {
    const others = sorted.from(lowEnds[i]);
    const length = highEnds[i] - lowEnds[i];
    // Writing four whatever the length spares a branch that could not be predicted.
    listed.setPair(0, f64x2.sub(others.pair(0), sorted.splat(i)));
    listed.setPair(2, f64x2.sub(others.pair(2), sorted.splat(i)));
    for (let k = 4; k < length; k++) listed[k] = others[k] - sorted[i];
    listed = listed.from(length);
  }
}

/** For at least two finite values. `typical` is their size, and affects only the time. */
export function distanceQuantile(room: Room, values: Doubles, count: i32, share: f64, typical: f64): f64 {
  sortIntoBuckets(room, values, count, typical);
  let through = (f64(count) * (count - 1)) / 2;
  let below = 0.0;
  let low = 0.0;
  let high = room.sorted[count - 1] - room.sorted[0];
  const rank = rankOf(share, through);
  for (let i = 0; i < count; i++) {
    room.lowEnds[i] = i + 1;
    room.highEnds[i] = count;
  }

  // The secant method, from what normal values would give.
  let probe = 0.0;
  let found = 0.0;
  let gap = (2.3 * typical) / through;
  let tied = NaN;
  for (let turn = count < LEAST_TO_SAMPLE ? 0 : -SAMPLED_PROBES; through - below > 2 * count + 16; turn++) {
    const overshoot = turn < 0 ? 0 : through - rank > rank - below ? 0.4 * count : -0.4 * count;
    let next = min(high, max(low, probe + (rank + overshoot - found) * gap));
    const isChecking = !isNaN(tied);
    if (isChecking) next = reinterpret<f64>(reinterpret<i64>(tied) - 1);
    // Ties defeat the secant. A candidate as the probe (Monahan 1984) always makes progress.
    else if (turn >= MOST_AIMED_PROBES) next = candidateAt(room, i64(scatteredShare(turn) * (through - below)));
    const counted = countWithin(room, count, next, turn < 0 ? SAMPLE_STRIDE : 2);
    if (abs(counted - found) > count) gap = abs((next - probe) / (counted - found));
    probe = next;
    found = counted;
    if (turn < 0) continue;

    adoptEnds(room, found < rank);
    if (found < rank) {
      if (isChecking) return tied;
      low = probe;
      below = found;
    } else {
      if (probe == 0) return 0;
      high = probe;
      through = found;
    }
    // A candidate that reaches the rank is the answer unless the double just below it does too.
    tied = found >= rank && turn >= MOST_AIMED_PROBES && !isChecking ? probe : NaN;
  }
  listCandidates(room, count);
  const left = i32(through - below);
  const place = i32(rank - below);
  return select(room.spare, left, place, place, low + ((high - low) / left) * place, (high - low) / left, room.spare);
}
