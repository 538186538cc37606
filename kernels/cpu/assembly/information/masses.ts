// Spreads each observation over the grid, and lays the masses out for the products.
import { Doubles, Ints, isGiven, recordAt } from '../views';
import { Floats, wholeQuads } from './floats';
import { Term, sumBand } from './product';

/** The host writes these, in this order. */
@unmanaged
export class Kernel {
  isReflected: f64;
  gridSize: f64;
  origin: f64;
  step: f64;
  reach: f64;
  marginalReach: f64;
  leastMass: f64;
}

/** One variable. The host sets the addresses, in this order. A line has the grid's points, padded to whole vectors. */
@unmanaged
export class Masses {
  /** A line for each observation, with zeros for a hole. */
  dense: Floats;
  /** The same masses band by band, and then a band with a mass of 1 for each observation that is no hole. */
  terms: Term;
  /** Where each band starts, and then where the last one ends. */
  starts: Ints;
  /** As `dense`, at the marginal bandwidth. It and `margin` are absent without one. */
  marginal: Floats;
  /** A band whose upper line totals `marginal`. */
  margin: Floats;

  observed(stride: i32): i32 {
    return this.starts[stride / 2 + 1] - this.starts[stride / 2];
  }

  /** Totals the lines of `dense` where this variable is no hole, into the upper line of `band`. */
  sumWherePresent(band: Floats, stride: i32, dense: Floats): void {
    sumBand(band, stride, this.terms, this.starts[stride / 2], this.starts[stride / 2 + 1], dense);
  }
}

/** Distances are in bandwidths. Successive values of a Gaussian have ratios that form a geometric series. */
function spreadGaussian(masses: Floats, count: i32, distance: f64, step: f64): void {
  const decay = Math.exp(-step * step);
  let mass = (step * Math.exp(-0.5 * distance * distance)) / Math.sqrt(2 * Math.PI);
  let ratio = Math.exp(-step * (distance + 0.5 * step));
  for (let point = 0; point < count; point++) {
    masses[point] = f32(mass);
    mass *= ratio;
    ratio *= decay;
  }
}

function parabola(distance: f64): f64 {
  return max(0.0, 1 - distance * distance);
}

/** `below` and `above` lead from the observation to its mirror images, which reach no point that it does not. */
function spreadReflected(masses: Floats, count: i32, distance: f64, step: f64, below: f64, above: f64): void {
  let total = 0.0;
  for (let point = 0; point < count; point++, distance += step) {
    masses[point] = f32(parabola(distance) + parabola(distance + below) + parabola(distance - above));
    total += masses[point];
  }
  if (total > 0) for (let point = 0; point < count; point++) masses[point] = f32(masses[point] / total);
}

function spread(dense: Floats, cells: Doubles, observations: i32, kernel: Kernel, bandwidth: f64, reach: f64): void {
  const stride = wholeQuads(i32(kernel.gridSize));
  const step = kernel.step / bandwidth;
  dense.clear(observations * stride);
  if (!(bandwidth > 0)) return;
  for (let row = 0; row < observations; row++) {
    const value = cells[row] / bandwidth;
    const place = (cells[row] - kernel.origin) / kernel.step;
    const first = max(0.0, Math.ceil(place - reach / step));
    const last = min(kernel.gridSize - 1, Math.floor(place + reach / step));
    // A hole fails this too.
    if (!(first <= last)) continue;
    const masses = dense.from(row * stride + i32(first));
    const count = i32(last - first) + 1;
    const distance = (first - place) * step;
    if (kernel.isReflected) spreadReflected(masses, count, distance, step, 2 * value, 2 / bandwidth - 2 * value);
    else spreadGaussian(masses, count, distance, step);
  }
}

function listTerms(masses: Masses, cells: Doubles, observations: i32, stride: i32): void {
  let count = 0;
  for (let top = 0; top <= stride; top += 2) {
    masses.starts[top / 2] = count;
    for (let row = 0; row < observations; row++) {
      const line = masses.dense.from(row * stride);
      const term = recordAt(masses.terms, count);
      term.offset = row * stride;
      term.upper = top < stride ? line[top] : f32(!isNaN(cells[row]));
      term.lower = top < stride ? line[top + 1] : 0;
      count += i32(term.upper + term.lower > 0);
    }
  }
  masses.starts[stride / 2 + 1] = count;
}

/** Fills the masses of variable `task`. */
export function spreadTask(
  task: i32,
  _scratch: usize,
  values: Doubles,
  observations: i32,
  kernel: Kernel,
  bandwidths: Doubles,
  marginalBandwidths: Doubles,
  records: Masses,
): void {
  const masses = recordAt(records, task);
  const cells = values.from(task * observations);
  const stride = wholeQuads(i32(kernel.gridSize));
  spread(masses.dense, cells, observations, kernel, bandwidths[task], kernel.reach);
  listTerms(masses, cells, observations, stride);
  if (!isGiven(marginalBandwidths)) return;
  spread(masses.marginal, cells, observations, kernel, marginalBandwidths[task], kernel.marginalReach);
  masses.sumWherePresent(masses.margin, stride, masses.marginal);
}
