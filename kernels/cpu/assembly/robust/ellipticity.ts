// The test of Lu, Han and Liu (2016) that a pair is elliptical: once it is whitened, its angle must be uniform.
import { normalCdf } from '../normal';
import { tileColumn, tileRow } from '../tiles';
import { dot } from '../vectors';
import { Doubles } from '../views';
import { Room, openRoom, shareRows } from './room';

/** A sum or a difference with less than this share of the variance is rounding error. */
const LEAST_VARIANCE = 1e-12;
const CELLS_PER_BIN = 4;

/** Centres the values, and returns their sum of squares, or 0 if they are all equal. */
function centre(values: Doubles, count: i32): f64 {
  const origin = values[0];
  let sum = 0.0;
  for (let i = 0; i < count; i++) sum += values[i] - origin;
  const mean = sum / count;
  for (let i = 0; i < count; i++) values[i] = values[i] - origin - mean;
  return dot(values, values, count);
}

/** The upper tail of the chi-squared distribution: a finite sum of Poisson terms, after a normal tail if it is odd. */
function chiSquaredTail(statistic: f64, freedom: i32): f64 {
  if (statistic <= 0) return 1;
  const half = statistic / 2;
  const isOdd = freedom % 2 == 1;
  let tail = isOdd ? 2 * normalCdf(-Math.sqrt(statistic)) : 0;
  let logarithm = isOdd ? Math.log(2 * Math.sqrt(half / Math.PI)) - half : -half;
  for (let order = isOdd ? 1.5 : 1.0; 2 * order <= freedom; order += 1) {
    tail += Math.exp(logarithm);
    logarithm += Math.log(half / order);
  }
  return min(1.0, tail);
}

/**
 * Bins of equal angle, in terms of sine / (|sine| + cosine), which rises with the angle and needs no arc tangent. It
 * leaves the upper edge of each bin in `sorted`, and the first bin of each of some equal cells in `starts`.
 */
function layBins(room: Room, bins: i32): void {
  const edges = room.sorted;
  for (let bin = 0; bin < bins - 1; bin++) {
    const tangent = Math.tan(Math.PI * (f64(bin + 1) / bins - 0.5));
    edges[bin] = tangent / (1 + abs(tangent));
  }
  edges[bins - 1] = Infinity;
  for (let cell = 0, bin = 0; cell <= CELLS_PER_BIN * bins; cell++) {
    while (edges[bin] < (2.0 * cell) / (CELLS_PER_BIN * bins) - 1) bin++;
    room.starts[cell] = bin;
  }
}

/** Of `first` and `second`, or NaN if one is constant or determines the other. */
function pValueOf(room: Room, count: i32, bins: i32): f64 {
  const first = room.first;
  const second = room.second;
  const firstUnit = 1 / Math.sqrt(centre(first, count));
  const secondUnit = 1 / Math.sqrt(centre(second, count));
  const r = dot(first, second, count) * firstUnit * secondUnit;
  if (!(1 - abs(r) > LEAST_VARIANCE)) return NaN;
  // With unit variances, the symmetric whitening only rescales the sum and the difference.
  const stretch = Math.sqrt((1 + r) / (1 - r));
  const edges = room.sorted;
  const starts = room.starts;
  const tallies = room.ends;
  tallies.clear(bins);
  let binned = 0;
  for (let i = 0; i < count; i++) {
    const sum = first[i] * firstUnit + second[i] * secondUnit;
    const length = abs(sum) + stretch * abs(first[i] * firstUnit - second[i] * secondUnit);
    // A point at the centre has no angle.
    if (length == 0) continue;
    const slope = sum / length;
    const bin = starts[i32(((slope + 1) / 2) * (CELLS_PER_BIN * bins))];
    tallies[bin + i32(slope > edges[bin])] += 1;
    binned++;
  }
  const expected = f64(binned) / bins;
  let squares = 0.0;
  for (let bin = 0; bin < bins; bin++) squares += (tallies[bin] - expected) * (tallies[bin] - expected);
  return chiSquaredTail(squares / expected, bins - 1);
}

/** A run of `length` entries of the lower triangle, for columns of moderate size. */
export function ellipticityTask(
  task: i32,
  scratch: usize,
  length: i32,
  data: Doubles,
  rows: i32,
  size: i32,
  leastRows: i32,
  pValues: Doubles,
): void {
  const room = openRoom(scratch, rows);
  for (let entry = task * length, laid = 0; entry < min((task + 1) * length, (size * (size + 1)) / 2); entry++) {
    const j = tileRow(entry);
    const k = tileColumn(entry);
    const count = shareRows(room, data.from(j * rows), data.from(k * rows), rows);
    if (j == k || count < leastRows) continue;
    const bins = i32(Math.sqrt(count));
    if (bins != laid) layBins(room, bins);
    laid = bins;
    pValues[j * size + k] = pValueOf(room, count, bins);
  }
}
