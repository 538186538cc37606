// A fit row by row: its loss, and the noise in the gradient of each pair.
import { addProduct, addScaled, dot, sumLanes } from '../vectors';
import { Doubles, Ints } from '../views';
import { Cells, FEATURE, LINEAR, OWN_FEATURE, OWN_LINEAR, PARTNER, evaluate, quadraticOf, zeroHoles } from './moments';
import { inner, solveTwo, times } from './working-set';

/** For each term: the mean square of the column's estimating function, that of its partner form, and their product. */
const MOMENTS = 6;

@unmanaged
export class RowFit {
  // For each column, its ends of pairs; for each of those, its place in `columns`.
  starts: Ints;
  ends: Ints;
  /** Two for each pair. */
  columns: Ints;
  values: Doubles;
  /** For each column, two quadratics: what its own parameters add to the weighted slope, and to the linear term. */
  owns: Doubles;
  // Results for each column.
  slopes: Doubles;
  losses: Doubles;
  moments: Doubles;
}

function measureMoments(cells: Cells, fit: RowFit, column: i32, term: i32, scratch: Doubles): void {
  const stride = cells.stride;
  const z = cells.values.from(column * stride);
  const slopes = fit.slopes.from(column * stride);
  const partners = scratch.from(stride);
  for (let i = 0; i < stride; i += 2) {
    const feature = evaluate(quadraticOf(cells, column, FEATURE + term), z.pair(i));
    const linear = evaluate(quadraticOf(cells, column, LINEAR + term), z.pair(i));
    scratch.setPair(i, zeroHoles(addProduct(linear, feature, slopes.pair(i))));
    partners.setPair(i, zeroHoles(evaluate(quadraticOf(cells, column, PARTNER + term), z.pair(i))));
  }
  const seen = cells.rows * cells.rates[column];
  const moments = fit.moments.from(column * MOMENTS + 3 * term);
  moments[0] = dot(scratch, scratch, stride) / seen;
  moments[1] = dot(partners, partners, stride) / seen;
  moments[2] = dot(scratch, partners, stride) / seen;
}

/** A column's weighted slope in each row, in which a partner that is seen also stands for its holes, and its loss. */
export function scoreSlopesTask(column: i32, scratch: Doubles, cells: Cells, fit: RowFit): void {
  const stride = cells.stride;
  const z = cells.values.from(column * stride);
  const slopes = fit.slopes.from(column * stride);
  let loss = f64x2.splat(0);
  for (let i = 0; i < stride; i += 2) {
    slopes.setPair(i, zeroHoles(evaluate(fit.owns.from(6 * column), z.pair(i))));
    loss = f64x2.add(loss, zeroHoles(evaluate(fit.owns.from(6 * column + 3), z.pair(i))));
  }
  for (let place = fit.starts[column]; place < fit.starts[column + 1]; place++) {
    const end = fit.ends[place];
    const other = fit.columns[end ^ 1];
    const rate = cells.rates[other];
    if (rate == 0) continue;
    const w = cells.values.from(other * stride);
    scratch.clear(stride);
    for (let term = 0; term < cells.terms; term++) {
      const value = fit.values[(end >> 1) * cells.terms + term] / rate;
      const feature = quadraticOf(cells, column, FEATURE + term);
      const linear = quadraticOf(cells, column, LINEAR + term);
      const partner = quadraticOf(cells, other, PARTNER + term);
      for (let i = 0; i < stride; i += 2) {
        const share = times(value, evaluate(partner, w.pair(i)));
        scratch.setPair(i, f64x2.add(scratch.pair(i), zeroHoles(f64x2.mul(share, evaluate(feature, z.pair(i))))));
        loss = f64x2.add(loss, zeroHoles(f64x2.mul(share, evaluate(linear, z.pair(i)))));
      }
    }
    addScaled(slopes, 1, scratch, stride);
    // In the square of the slope, a partner meets itself and is divided by its rate once too often.
    loss = f64x2.sub(loss, f64x2(0.5 * (1 - rate) * dot(scratch, scratch, stride), 0));
  }
  const seen = cells.rows * cells.rates[column];
  fit.losses[column] = seen > 0 ? (sumLanes(loss) + 0.5 * dot(slopes, slopes, stride)) / seen : 0;
  for (let term = 0; term < cells.terms; term++) measureMoments(cells, fit, column, term, scratch);
}

/** Adds one end's part of each row's gradient at the fit without the pair, net of what the own parameters absorb. */
function addGradients(cells: Cells, fit: RowFit, ownRows: Doubles, end: i32, gradients: Doubles, work: Doubles): void {
  const stride = cells.stride;
  const column = fit.columns[end];
  const other = fit.columns[end ^ 1];
  const z = cells.values.from(column * stride);
  const w = cells.values.from(other * stride);
  const slopes = work.from(2 * stride);
  const absorbed = work.from(3 * stride);
  slopes.copy(fit.slopes.from(column * stride), stride);
  for (let term = 0; term < cells.terms; term++) {
    absorbed.clear(6);
    for (let own = 0; own < 2; own++) {
      const cross = ownRows[((2 * column + own) * cells.terms + term) * cells.size + other];
      addScaled(absorbed, cross, quadraticOf(cells, column, OWN_FEATURE + own), 3);
      addScaled(absorbed.from(3), cross, quadraticOf(cells, column, OWN_LINEAR + own), 3);
    }
    const value = f64x2.splat(fit.values[(end >> 1) * cells.terms + term]);
    const lessInverseRate = f64x2.splat(-1 / cells.rates[other]);
    const feature = quadraticOf(cells, column, FEATURE + term);
    const linear = quadraticOf(cells, column, LINEAR + term);
    const partner = quadraticOf(cells, other, PARTNER + term);
    const features = work.from(term * stride);
    const gradient = gradients.from(term * stride);
    for (let i = 0; i < stride; i += 2) {
      const ofPartner = evaluate(partner, w.pair(i));
      const whole = f64x2.mul(evaluate(feature, z.pair(i)), ofPartner);
      const part = evaluate(absorbed, z.pair(i));
      features.setPair(i, f64x2.sub(whole, part));
      slopes.setPair(i, addProduct(slopes.pair(i), value, addProduct(part, whole, lessInverseRate)));
      const before = f64x2.sub(gradient.pair(i), evaluate(absorbed.from(3), z.pair(i)));
      gradient.setPair(i, addProduct(before, evaluate(linear, z.pair(i)), ofPartner));
    }
  }
  for (let term = 0; term < cells.terms; term++) {
    const gradient = gradients.from(term * stride);
    for (let i = 0; i < stride; i += 2)
      gradient.setPair(i, addProduct(gradient.pair(i), work.pair(term * stride + i), slopes.pair(i)));
  }
}

/** The variance of one row's gradient if the two columns were independent. */
function independentVariance(fit: RowFit, pair: i32, term: i32): f64 {
  const first = fit.moments.from(fit.columns[2 * pair] * MOMENTS + 3 * term);
  const second = fit.moments.from(fit.columns[2 * pair + 1] * MOMENTS + 3 * term);
  return first[0] * second[1] + first[1] * second[0] + 2 * first[2] * second[2];
}

/**
 * The fall in the loss that a pair's gradient promises, over its score statistic. The variance in that is the larger of
 * two: the rows' own sees outliers that coincide, and that under independence sees those that happen not to.
 */
export function scoreNoiseTask(
  pair: i32,
  scratch: Doubles,
  cells: Cells,
  fit: RowFit,
  ownRows: Doubles,
  curvatures: Doubles,
  gains: Doubles,
): void {
  const stride = cells.stride;
  const second = scratch.from(stride);
  scratch.clear(2 * stride);
  addGradients(cells, fit, ownRows, 2 * pair, scratch, scratch.from(2 * stride));
  addGradients(cells, fit, ownRows, 2 * pair + 1, scratch, scratch.from(2 * stride));
  let shared = 0.0;
  let sums = f64x2.splat(0);
  for (let i = 0; i < stride; i++) {
    shared += f64(scratch[i] == scratch[i]);
    const row = zeroHoles(f64x2(scratch[i], second[i]));
    scratch[i] = f64x2.extract_lane(row, 0);
    second[i] = f64x2.extract_lane(row, 1);
    sums = f64x2.add(sums, row);
  }
  const a = max(dot(scratch, scratch, stride), shared * independentVariance(fit, pair, 0));
  const c = cells.terms == 1 ? 1 : max(dot(second, second, stride), shared * independentVariance(fit, pair, 1));
  // A gradient of exactly zero has no direction, and any will do.
  if (inner(sums, sums) == 0) sums = f64x2(1, 0);
  const statistic = inner(sums, solveTwo(a, dot(scratch, second, stride) * (1 - 1e-9), c, sums));
  const curvature = curvatures.from(3 * pair);
  const fall = inner(sums, solveTwo(curvature[0], curvature[1], curvature[2], sums)) / (2 * shared * shared);
  gains[pair] = (cells.rows * fall) / statistic;
}
