// Sparse minimisers of b'Gb / 2 - target'b, where G has a unit diagonal and may be indefinite.
import type { Gram, HostSteps, LassoFit } from './host.js';
import { combineRows, submatrix } from './small-matrices.js';
import { dot, extremeOf, pickValues, plus } from './small-vectors.js';

/** Lets the caller's job be stopped. */
type Breathe = () => Promise<void>;

const DESCENT = { tolerance: 1e-5, steps: 5000, memory: 10, lengths: [1e-4, 100] };
/** The steps that hard thresholding tries. A long one swaps many entries at once. */
const THRESHOLDING_LENGTHS = [4, 2, 1, 0.5, 0.25];

/** The nearest point with absolute entries that add up to at most `radius` (Michelot 1986). */
export function projectOnBall(point: Float64Array, radius: number): Float64Array {
  let level = 0;
  for (;;) {
    let [sum, count] = [0, 0];
    for (let j = 0; j < point.length; j++) {
      const size = Math.abs(point[j]);
      if (size <= level) continue;
      sum += size;
      count++;
    }
    const next = (sum - radius) / count;
    if (!(next > level)) break;
    level = next;
  }
  const result = new Float64Array(point.length);
  for (let j = 0; j < point.length; j++)
    if (Math.abs(point[j]) > level) result[j] = point[j] - Math.sign(point[j]) * level;
  return result;
}

/**
 * A stationary point within an l1 ball, by the spectral projected gradient of Birgin, Martínez and Raydan (2000). The
 * ball bounds the objective, and the line search keeps it from rising for long, whatever the curvature.
 */
export async function descendInBall(
  gram: Gram,
  target: Float64Array,
  radius: number,
  start: Float64Array,
  breathe: Breathe,
): Promise<LassoFit> {
  const [shortest, longest] = DESCENT.lengths;
  let point = start;
  let gradient = plus(gram.times(point), -1, target);
  /** Of the objective, less its value at the start. The latest comes first. */
  let values = [0];
  let length = 1;
  for (let step = 0; step < DESCENT.steps; step++) {
    if (step % 64 === 0) await breathe();
    const projected = projectOnBall(plus(point, -length, gradient), radius);
    const move = plus(projected, -1, point);
    if (Math.abs(extremeOf(move)) <= DESCENT.tolerance * Math.min(1, length))
      return { coefficients: projected, converged: true };
    const change = gram.times(move);
    const [slope, curvature] = [dot(gradient, move), dot(move, change)];
    const isAccepted = curvature <= 0 || values[0] + slope + curvature / 2 <= Math.max(...values) + 1e-4 * slope;
    const share = isAccepted ? 1 : -slope / curvature;
    point = isAccepted ? projected : plus(point, share, move);
    gradient = plus(gradient, share, change);
    values = [values[0] + share * slope + (share * share * curvature) / 2, ...values.slice(0, DESCENT.memory - 1)];
    length = curvature > 0 ? Math.max(shortest, Math.min(longest, dot(move, move) / curvature)) : 1;
  }
  return { coefficients: point, converged: false };
}

/** The places of the largest entries in magnitude, without zeros. Of tied ones, the first count. */
export function placesOfLargest(vector: Float64Array, count: number): Int32Array {
  const sizes = vector.map(Math.abs);
  const least = sizes.toSorted()[Math.max(0, sizes.length - count)];
  let room = count - sizes.reduce((above, size) => above + Number(size > least), 0);
  const places: number[] = [];
  for (let j = 0; j < sizes.length; j++)
    if (sizes[j] > least || (sizes[j] === least && least > 0 && room-- > 0)) places.push(j);
  return Int32Array.from(places);
}

/** Null where the objective has no minimum on these entries. */
async function minimiseOn(
  host: HostSteps,
  matrix: Float64Array,
  target: Float64Array,
  support: Int32Array,
): Promise<Float64Array | null> {
  const inverse = support.length > 0 ? await host.invert(submatrix(matrix, support)) : null;
  if (inverse === null) return null;
  const point = new Float64Array(target.length);
  combineRows(pickValues(target, support), inverse).forEach((entry, place) => (point[support[place]] = entry));
  return point;
}

/** The supports to try next. The last comes from a wider fit, which frees a stand-in (Dai and Milenkovic 2009). */
async function* proposeSupports(
  host: HostSteps,
  matrix: Float64Array,
  target: Float64Array,
  count: number,
  point: Float64Array,
): AsyncGenerator<Int32Array> {
  const descent = plus(target, -1, combineRows(point, matrix));
  for (const length of THRESHOLDING_LENGTHS) yield placesOfLargest(plus(point, length, descent), count);
  const wider = new Set([...placesOfLargest(point, count), ...placesOfLargest(descent, Math.ceil(count / 4))]);
  const fit = await minimiseOn(host, matrix, target, Int32Array.from(wider));
  if (fit !== null) yield placesOfLargest(fit, count);
}

/**
 * Hard thresholding to at most `count` entries, with an exact fit after each step (Foucart 2011). It takes only steps
 * that lower the objective, so it ends. `start` is zero or an earlier result.
 */
export async function pursueLargest(
  host: HostSteps,
  matrix: Float64Array,
  target: Float64Array,
  count: number,
  start: Float64Array,
): Promise<Float64Array> {
  for await (const support of proposeSupports(host, matrix, target, count, start)) {
    if (support.every((j) => start[j] !== 0)) continue;
    const next = await minimiseOn(host, matrix, target, support);
    // At the minimum on a support, the objective is -target'b / 2.
    if (next !== null && dot(target, next) > dot(target, start) + 1e-12)
      return pursueLargest(host, matrix, target, count, next);
  }
  return start;
}
