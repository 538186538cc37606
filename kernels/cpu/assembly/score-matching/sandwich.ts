// The score test of each pair: its gradient in each row at the fit without it, against the noise in that.
import { addProduct, addScaled, dot, sumLanes } from '../vectors';
import { Doubles } from '../views';
import { Cells, FEATURE, LINEAR, OWN_FEATURE, PARTNER, WEIGHTED, evaluate, quadraticOf } from './moments';
import { RowFit } from './slopes';
import { inner, solveTwo } from './working-set';

// Vectors in the scratch, with an entry for each row and a vector for each term.
const GRADIENTS = 0;
/** Each end adds to the gradient a function of its column, the effect, times one of the partner. */
const EFFECTS = 2;
const PARTNERS = 6;
const SLOPES = 10;
/** All bits are set where both columns are seen. */
const SHARED = 11;
const VECTORS = 12;
/** Keeps a variance invertible where the two terms are collinear. */
const DAMPING = 1 - 1e-9;

export function scoreNoiseDoubles(stride: i32): i32 {
  return VECTORS * stride + 3;
}

function markShared(cells: Cells, fit: RowFit, pair: i32, shared: Doubles): f64 {
  const z = cells.values.from(fit.columns[2 * pair] * cells.stride);
  const w = cells.values.from(fit.columns[2 * pair + 1] * cells.stride);
  let count = f64x2.splat(0);
  for (let i = 0; i < cells.stride; i += 2) {
    const both = v128.and(f64x2.eq(z.pair(i), z.pair(i)), f64x2.eq(w.pair(i), w.pair(i)));
    shared.setPair(i, both);
    count = f64x2.add(count, v128.and(both, f64x2.splat(1)));
  }
  return sumLanes(count);
}

/** Takes a term out of an end's slopes, and lets the own parameters make up for it. */
function removeTerm(cells: Cells, fit: RowFit, ownRows: Doubles, end: i32, term: i32, scratch: Doubles): void {
  const stride = cells.stride;
  const column = fit.columns[end];
  const other = fit.columns[end ^ 1];
  const absorbed = scratch.from(VECTORS * stride);
  absorbed.clear(3);
  for (let own = 0; own < 2; own++) {
    const cross = ownRows[((2 * column + own) * cells.terms + term) * cells.size + other];
    addScaled(absorbed, cross, quadraticOf(cells, column, OWN_FEATURE + own), 3);
  }
  const value = f64x2.splat(fit.values[(end >> 1) * cells.terms + term]);
  const lessInverseRate = f64x2.splat(-1 / cells.rates[other]);
  const feature = quadraticOf(cells, column, FEATURE + term);
  const partner = quadraticOf(cells, other, PARTNER + term);
  const z = cells.values.from(column * stride);
  const w = cells.values.from(other * stride);
  const partners = scratch.from((PARTNERS + 2 * (end & 1) + term) * stride);
  const slopes = scratch.from(SLOPES * stride);
  const shared = scratch.from(SHARED * stride);
  for (let i = 0; i < stride; i += 2) {
    const ofPartner = evaluate(partner, w.pair(i));
    const removed = f64x2.mul(evaluate(feature, z.pair(i)), ofPartner);
    const change = addProduct(evaluate(absorbed, z.pair(i)), removed, lessInverseRate);
    slopes.setPair(i, addProduct(slopes.pair(i), value, change));
    partners.setPair(i, v128.and(ofPartner, shared.pair(i)));
  }
}

function addGradients(cells: Cells, column: i32, side: i32, term: i32, scratch: Doubles): void {
  const stride = cells.stride;
  const weighted = quadraticOf(cells, column, WEIGHTED + term);
  const linear = quadraticOf(cells, column, LINEAR + term);
  const z = cells.values.from(column * stride);
  const gradients = scratch.from((GRADIENTS + term) * stride);
  const effects = scratch.from((EFFECTS + 2 * side + term) * stride);
  const partners = scratch.from((PARTNERS + 2 * side + term) * stride);
  const slopes = scratch.from(SLOPES * stride);
  const shared = scratch.from(SHARED * stride);
  for (let i = 0; i < stride; i += 2) {
    const anywhere = addProduct(evaluate(linear, z.pair(i)), evaluate(weighted, z.pair(i)), slopes.pair(i));
    const effect = v128.and(anywhere, shared.pair(i));
    effects.setPair(i, effect);
    gradients.setPair(i, addProduct(gradients.pair(i), effect, partners.pair(i)));
  }
}

function dotOf(scratch: Doubles, stride: i32, first: i32, second: i32): f64 {
  return dot(scratch.from(first * stride), scratch.from(second * stride), stride);
}

/** The covariance of two terms' summed gradients if the columns were independent, times the number of rows. */
function underIndependence(scratch: Doubles, stride: i32, a: i32, b: i32): f64 {
  let sum = 0.0;
  for (let near = 0; near < 4; near += 2) {
    const far = 2 - near;
    const effects = dotOf(scratch, stride, EFFECTS + near + a, EFFECTS + near + b);
    sum += effects * dotOf(scratch, stride, PARTNERS + near + a, PARTNERS + near + b);
    const ofColumn = dotOf(scratch, stride, EFFECTS + near + a, PARTNERS + far + b);
    sum += ofColumn * dotOf(scratch, stride, PARTNERS + near + a, EFFECTS + far + b);
  }
  return sum;
}

/** The rows' own covariance sees outliers that coincide, and that under independence sees those that happen not to. */
function scoreStatistic(scratch: Doubles, stride: i32, terms: i32, sums: v128, rows: f64): f64 {
  const first = f64x2.extract_lane(sums, 0);
  const second = f64x2.extract_lane(sums, 1);
  const observed = dotOf(scratch, stride, 0, 0) - (DAMPING * first * first) / rows;
  const independent = underIndependence(scratch, stride, 0, 0) / rows;
  if (terms == 1) return (first * first) / max(observed, independent);
  const across = dotOf(scratch, stride, 0, 1) - (DAMPING * first * second) / rows;
  const last = dotOf(scratch, stride, 1, 1) - (DAMPING * second * second) / rows;
  const acrossIndependent = underIndependence(scratch, stride, 0, 1) / rows;
  const lastIndependent = underIndependence(scratch, stride, 1, 1) / rows;
  return min(
    inner(sums, solveTwo(observed, DAMPING * across, last, sums)),
    inner(sums, solveTwo(independent, DAMPING * acrossIndependent, lastIndependent, sums)),
  );
}

/** Writes the rows times the fall in the loss that a pair's gradient promises, over its score statistic. */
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
  const rows = markShared(cells, fit, pair, scratch.from(SHARED * stride));
  scratch.clear(2 * stride);
  for (let side = 0; side < 2; side++) {
    const column = fit.columns[2 * pair + side];
    scratch.from(SLOPES * stride).copy(fit.slopes.from(column * stride), stride);
    for (let term = 0; term < cells.terms; term++) removeTerm(cells, fit, ownRows, 2 * pair + side, term, scratch);
    for (let term = 0; term < cells.terms; term++) addGradients(cells, column, side, term, scratch);
  }
  let sums = f64x2.splat(0);
  for (let i = 0; i < stride; i++) sums = f64x2.add(sums, f64x2(scratch[i], scratch[stride + i]));
  const curvature = curvatures.from(3 * pair);
  const fall = inner(sums, solveTwo(curvature[0], curvature[1], curvature[2], sums)) / (2 * rows * rows);
  const gain = (cells.rows * fall) / scoreStatistic(scratch, stride, cells.terms, sums, rows);
  // A pair without a gradient gains nothing, and must still pay.
  gains[pair] = gain > 0 && isFinite(gain) ? gain : 1;
}
