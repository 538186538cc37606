// Spreads each observation over the grid, and lays the masses out for the products.
import { Doubles, Ints, isGiven, recordAt } from '../views';
import { Floats, wholeQuads } from './floats';
import { Term, addTerms } from './product';

/** Observations are summed in runs, whose masses stay in the cache, and whose sums do not drift in single precision. */
const RUN = 512;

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
  /** The same masses, run by run and band by band. A run's last band has a 1 for each observation that is no hole. */
  terms: Term;
  /** Where each of those bands starts, and then where the last one ends. */
  starts: Ints;
  /** As `dense`, at the marginal bandwidth. It and `margin` are absent without one. */
  marginal: Floats;
  /** A band whose upper line totals `marginal`. */
  margin: Floats;
  /** Set by `spreadTask`. */
  observed: i32;

  /** Sets `sums` to the product of the bands from `first` to `end` with `dense`. */
  multiply(sums: Floats, stride: i32, first: i32, end: i32, dense: Floats, observations: i32): void {
    sums.clear(2 * stride * (end - first));
    for (let row = 0, starts = this.starts; row < observations; row += RUN, starts = starts.from(stride / 2 + 1)) {
      for (let band = first; band < end; band++) {
        const from = recordAt(this.terms, starts[band]);
        addTerms(sums.from(2 * stride * (band - first)), stride, from, recordAt(this.terms, starts[band + 1]), dense);
      }
    }
  }

  /** Totals the lines of `dense` where this variable is no hole, into the upper line of `band`. */
  sumWherePresent(band: Floats, stride: i32, dense: Floats, observations: i32): void {
    this.multiply(band, stride, stride / 2, stride / 2 + 1, dense, observations);
  }
}

/** The length of `starts`. */
export function bandStartCount(stride: i32, observations: i32): i32 {
  return ((observations + RUN - 1) / RUN) * (stride / 2 + 1) + 1;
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
  let band = 0;
  for (let first = 0; first < observations; first += RUN) {
    const end = min(first + RUN, observations);
    for (let top = 0; top <= stride; top += 2) {
      masses.starts[band++] = count;
      for (let row = first; row < end; row++) {
        const line = masses.dense.from(row * stride);
        const term = recordAt(masses.terms, count);
        term.offset = row * stride;
        term.upper = top < stride ? line[top] : f32(!isNaN(cells[row]));
        term.lower = top < stride ? line[top + 1] : 0;
        count += i32(term.upper + term.lower > 0);
      }
    }
  }
  masses.starts[band] = count;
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
  masses.observed = 0;
  for (let row = 0; row < observations; row++) masses.observed += i32(!isNaN(cells[row]));
  if (!isGiven(marginalBandwidths)) return;
  spread(masses.marginal, cells, observations, kernel, marginalBandwidths[task], kernel.marginalReach);
  masses.sumWherePresent(masses.margin, stride, masses.marginal, observations);
}
