// Order statistics. Counting the values below a probe is many times cheaper than partitioning them, so a few counts
// close in on the rank, and only the values between the last two probes are partitioned.
import { Doubles } from '../views';

const MOST_PROBES = 8;
const FEW = 16;
const OVERSHOOT = 4;

function countUpTo(values: Doubles, count: i32, limit: f64): i32 {
  const limits = f64x2.splat(limit);
  let totals = i64x2.splat(0);
  let i = 0;
  for (; i + 8 <= count; i += 8) {
    const next = values.from(i);
    const front = i64x2.add(f64x2.le(next.pair(0), limits), f64x2.le(next.pair(2), limits));
    const back = i64x2.add(f64x2.le(next.pair(4), limits), f64x2.le(next.pair(6), limits));
    totals = i64x2.sub(totals, i64x2.add(front, back));
  }
  let total = i32(i64x2.extract_lane(totals, 0) + i64x2.extract_lane(totals, 1));
  for (; i < count; i++) total += i32(values[i] <= limit);
  return total;
}

/** Copies the values above `low` and up to `high`. */
function keepBetween(values: Doubles, count: i32, low: f64, high: f64, kept: Doubles): void {
  const lows = f64x2.splat(low);
  const highs = f64x2.splat(high);
  let length = 0;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const front = values.from(i).pair(0);
    const back = values.from(i).pair(2);
    const inFront = v128.and(f64x2.gt(front, lows), f64x2.le(front, highs));
    const inBack = v128.and(f64x2.gt(back, lows), f64x2.le(back, highs));
    if (!v128.any_true(v128.or(inFront, inBack))) continue;
    for (let marks = i64x2.bitmask(inFront) | (i64x2.bitmask(inBack) << 2); marks != 0; marks &= marks - 1)
      kept[length++] = values[i + ctz(marks)];
  }
  for (; i < count; i++) if (values[i] > low && values[i] <= high) kept[length++] = values[i];
}

/** The golden-ratio sequence: shares of 1 that follow no pattern of the data. */
export function scatteredShare(turn: i32): f64 {
  return f64(u32(turn + 1) * 0x9e3779b9) / 4294967296.0;
}

/** Hoare's (1961) selection: puts the right value at `place`, with none greater before it and none less after it. */
function partitionAt(values: Doubles, count: i32, place: i32): void {
  for (let left = 0, right = count - 1, turn = 0; left < right; turn++) {
    const pivot = values[left + i32(scatteredShare(turn) * (right - left + 1))];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < place) left = i;
    if (place < i) right = j;
  }
}

/**
 * The midpoint of the finite values of ranks `first` and `last`, which count from 1 and are equal or adjacent. `guess`
 * and `gap`, the expected distance between neighbours there, affect only the time. `spare` may be `values` itself.
 */
export function select(values: Doubles, count: i32, first: i32, last: i32, guess: f64, gap: f64, spare: Doubles): f64 {
  let low = -Infinity;
  let high = Infinity;
  let below = 0;
  let through = count;
  let probe = guess;
  for (let probes = 0; probes < MOST_PROBES && through - below > FEW; probes++) {
    const found = countUpTo(values, count, probe);
    if (found < first) {
      low = probe;
      below = found;
    } else if (found >= last) {
      high = probe;
      through = found;
    }
    // Aiming past the rank makes the next probe replace the looser bound.
    const aim = through - last > first - below ? last + OVERSHOOT : first - OVERSHOOT;
    if (isFinite(high - low)) probe = low + (high - low) * (f64(aim - below) / (through - below));
    else probe += (aim - found) * gap;
    gap *= 1.3;
  }
  keepBetween(values, count, low, high, spare);
  const place = first - below - 1;
  partitionAt(spare, through - below, place);
  if (first == last) return spare[place];
  let next = spare[place + 1];
  for (let i = place + 2; i < through - below; i++) if (spare[i] < next) next = spare[i];
  return (spare[place] + next) / 2;
}

/** The rank of a quantile, without interpolation. The product alone can land just above a whole number. */
export function rankOf(share: f64, count: f64): f64 {
  return Math.ceil(share * count * (1 - 1e-15));
}
