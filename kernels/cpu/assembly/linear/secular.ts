// The eigensystem of diag(poles) + z z' for ascending, distinct poles: the merge step of divide and conquer.
import { dot, scale, sumLanes } from '../vectors';
import { Doubles, Ints } from '../views';
import { BAND, bandEnd } from './layout';

/** Over `count` poles: the sum of z^2 / (gap - offset), and its derivative, as the two lanes. */
function poleSums(z: Doubles, gaps: Doubles, count: i32, offset: f64): v128 {
  const offsets = f64x2.splat(offset);
  let values = f64x2.splat(0);
  let slopes = values;
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const ratios = f64x2.div(z.pair(i), f64x2.sub(gaps.pair(i), offsets));
    values = f64x2.add(values, f64x2.mul(ratios, z.pair(i)));
    slopes = f64x2.add(slopes, f64x2.mul(ratios, ratios));
  }
  if (i == count) return f64x2(sumLanes(values), sumLanes(slopes));
  const ratio = z[i] / (gaps[i] - offset);
  return f64x2(sumLanes(values) + ratio * z[i], sumLanes(slopes) + ratio * ratio);
}

/** The step to the root of a model with one pole on each side that matches both sums and slopes (Li 1994). */
function modelStep(value: f64, toLower: f64, lowerSlope: f64, toUpper: f64, upperSlope: f64): f64 {
  if (upperSlope == 0) return (toLower * value) / (value - toLower * lowerSlope);
  const constant = value - toLower * lowerSlope - toUpper * upperSlope;
  const linear = (toLower + toUpper) * value - toLower * toUpper * (lowerSlope + upperSlope);
  const product = toLower * toUpper * value;
  const root = Math.sqrt(abs(linear * linear - 4 * product * constant));
  return linear > 0 ? (2 * product) / (linear + root) : (linear - root) / (2 * constant);
}

/**
 * Finds the eigenvalue above pole j. It is measured from the nearer pole, so `gaps` (pole - eigenvalue) are accurate.
 */
function solveRoot(j: i32, poles: Doubles, z: Doubles, size: i32, gaps: Doubles): f64 {
  const isLast = j == size - 1;
  let origin = poles[j];
  let low = 0.0;
  let high = isLast ? dot(z, z, size) * (1 + 1e-15) : (poles[j + 1] - origin) / 2;
  for (let i = 0; i < size; i++) gaps[i] = poles[i] - origin;
  let offset = high;
  if (!isLast && 1 + f64x2.extract_lane(poleSums(z, gaps, size, offset), 0) < 0) {
    origin = poles[j + 1];
    for (let i = 0; i < size; i++) gaps[i] = poles[i] - origin;
    offset = -high;
    low = offset;
    high = 0;
  }
  for (let iteration = 0; iteration < 200; iteration++) {
    const lower = poleSums(z, gaps, j + 1, offset);
    const upper = poleSums(z.from(j + 1), gaps.from(j + 1), size - j - 1, offset);
    const value = 1 + f64x2.extract_lane(lower, 0) + f64x2.extract_lane(upper, 0);
    const magnitude = 1 - f64x2.extract_lane(lower, 0) + f64x2.extract_lane(upper, 0);
    if (abs(value) <= 8 * f64.EPSILON * magnitude) break;
    if (value < 0) low = offset;
    else high = offset;
    const toUpper = isLast ? 0 : gaps[j + 1] - offset;
    const model =
      offset + modelStep(value, gaps[j] - offset, f64x2.extract_lane(lower, 1), toUpper, f64x2.extract_lane(upper, 1));
    const next = model > low && model < high ? model : (low + high) / 2;
    if (abs(next - offset) <= f64.EPSILON * abs(offset)) break;
    offset = next;
  }
  for (let i = 0; i < size; i++) gaps[i] -= offset;
  return origin + offset;
}

export function secularRootsTask(
  band: i32,
  _scratch: usize,
  poles: Doubles,
  z: Doubles,
  size: i32,
  gaps: Doubles,
  values: Doubles,
): void {
  for (let j = band * BAND; j < bandEnd(band, size); j++) values[j] = solveRoot(j, poles, z, size, gaps.from(j * size));
}

/**
 * Replaces z by the vector for which the computed eigenvalues are exact, which keeps the eigenvectors orthogonal (Gu
 * and Eisenstat 1995).
 */
export function secularWeightsTask(
  band: i32,
  squares: Doubles,
  poles: Doubles,
  z: Doubles,
  size: i32,
  gaps: Doubles,
): void {
  const first = band * BAND;
  const end = bandEnd(band, size);
  for (let i = first; i < end; i++) squares[i - first] = 1;
  for (let j = 0; j < size; j++) {
    for (let i = first; i < end; i++) squares[i - first] *= gaps[j * size + i] / (i == j ? -1 : poles[i] - poles[j]);
  }
  for (let i = first; i < end; i++) z[i] = copysign(Math.sqrt(abs(squares[i - first])), z[i]);
}

/** Turns each row of `gaps` into an eigenvector, with its entries in the given order of the poles. */
export function secularVectorsTask(
  band: i32,
  vector: Doubles,
  z: Doubles,
  size: i32,
  order: Ints,
  gaps: Doubles,
): void {
  for (let j = band * BAND; j < bandEnd(band, size); j++) {
    const row = gaps.from(j * size);
    for (let i = 0; i < size; i++) vector[i] = z[order[i]] / row[order[i]];
    scale(vector, 1 / Math.sqrt(dot(vector, vector, size)), size);
    row.copy(vector, size);
  }
}
