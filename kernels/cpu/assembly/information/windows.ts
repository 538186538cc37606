// A kernel reaches only a window of the grid, so that is all that is kept of an observation.
import { Doubles, Ints, recordAt } from '../views';
import { Floats, wholeQuads } from './floats';

export const HOLE = -1;

/** One variable at one bandwidth. The host sets the first four fields, in this order, and `spreadTask` the last. */
@unmanaged
export class Windows {
  /** For each observation, the first point that it may reach, or HOLE. */
  firsts: Ints;
  /** For each observation, `width` masses from the point `startOf(first)` on. */
  masses: Floats;
  /** The most points that an observation reaches. */
  span: i32;
  /** Whole vectors that cover any span. */
  width: i32;
  observed: i32;
}

/** Vectors start at multiples of 4: a load that straddles two recent stores would stall. */
export function startOf(first: i32, lastStart: i32): i32 {
  return min(first & ~3, lastStart);
}

/** Distances are in bandwidths. Successive values of a Gaussian have ratios that form a geometric series. */
function spreadGaussian(masses: Floats, span: i32, distance: f64, step: f64, reach: f64): void {
  const decay = Math.exp(-step * step);
  let mass = 0.0;
  let ratio = 0.0;
  for (let point = 0; point < span; point++, distance += step) {
    if (abs(distance) > reach) continue;
    if (mass == 0) {
      mass = (step * Math.exp(-0.5 * distance * distance)) / Math.sqrt(2 * Math.PI);
      ratio = Math.exp(-step * (distance + 0.5 * step));
    }
    masses[point] = f32(mass);
    mass *= ratio;
    ratio *= decay;
  }
}

function parabola(distance: f64): f64 {
  return max(0.0, 1 - distance * distance);
}

/** `below` and `above` lead from the observation to its mirror images, which reach no point that it does not. */
function spreadReflected(masses: Floats, span: i32, distance: f64, step: f64, below: f64, above: f64): void {
  let total = 0.0;
  for (let point = 0; point < span; point++, distance += step) {
    masses[point] = f32(parabola(distance) + parabola(distance + below) + parabola(distance - above));
    total += masses[point];
  }
  if (total > 0) for (let point = 0; point < span; point++) masses[point] = f32(masses[point] / total);
}

/** Fills the windows of variable `task`. `shape` holds the grid's origin and step, and the kernel's reach. */
export function spreadTask(
  task: i32,
  _scratch: usize,
  values: Doubles,
  observations: i32,
  bandwidths: Doubles,
  isReflected: bool,
  shape: Doubles,
  gridSize: i32,
  records: Windows,
): void {
  const windows = recordAt(records, task);
  const cells = values.from(task * observations);
  const bandwidth = bandwidths[task];
  const origin = shape[0];
  const step = shape[1];
  const reach = shape[2];
  const span = windows.span;
  windows.masses.clear(observations * windows.width);
  windows.observed = 0;
  for (let row = 0; row < observations; row++) {
    const value = cells[row];
    windows.firsts[row] = isNaN(value) ? HOLE : 0;
    windows.observed += i32(!isNaN(value));
    if (isNaN(value) || span == 0) continue;
    const first = i32(max(0.0, min(Math.ceil((value - reach * bandwidth - origin) / step), f64(gridSize - span))));
    windows.firsts[row] = first;
    const masses = windows.masses.from(
      row * windows.width + first - startOf(first, wholeQuads(gridSize) - windows.width),
    );
    const distance = (origin + first * step - value) / bandwidth;
    if (isReflected)
      spreadReflected(masses, span, distance, step / bandwidth, (2 * value) / bandwidth, (2 - 2 * value) / bandwidth);
    else spreadGaussian(masses, span, distance, step / bandwidth, reach);
  }
}
