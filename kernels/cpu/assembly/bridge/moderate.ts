// The first pass of bridge inversion: a short series, eight pairs at a time. A pair is settled only when the bound on
// the series' remainder proves its root. The others are left as NaN for strong.ts.
import { addProduct, dot } from '../vectors';
import { Doubles, Ints, recordAt } from '../views';
import { expandMargin, termCount } from './hermite';
import { Margin, findCuts, tieProbability } from './margin';
import { noiseFactor } from './series';

const DEGREE = 16;
const TERMS = 72;
/** Columns lie interleaved in blocks of 8: their terms, then the norm of each one's remaining terms. */
const LANES = 8;
const BLOCK_DOUBLES = (TERMS + 1) * LANES;
const TOLERANCE = 2e-7;
const REACH = 0.6;

export function seriesTableDoubles(columns: i32): i32 {
  return ((columns + LANES - 1) / LANES) * BLOCK_DOUBLES;
}

function laneOf(table: Doubles, column: i32): Doubles {
  return table.from((column / LANES) * BLOCK_DOUBLES + (column % LANES));
}

/** Finds a column's cuts and terms, and its noise factor. */
export function prepareMarginTask(column: i32, terms: Doubles, margins: Margin, table: Doubles, noise: Doubles): void {
  const margin = recordAt(margins, column);
  findCuts(margin);
  expandMargin(margin, DEGREE, terms, terms.from(TERMS));
  const lane = laneOf(table, column);
  for (let term = 0; term < TERMS; term++) lane[term * LANES] = terms[term];
  // Parseval: the squares of all terms add up to the probability of no tie.
  lane[TERMS * LANES] = Math.sqrt(max(0.0, 1 - tieProbability(margin) - dot(terms, terms, TERMS)));
  noise[column] = noiseFactor(margin, terms);
}

/** The coefficients of the eight bridges between one column and a block. */
function multiplyTerms(own: Doubles, block: Doubles, coefficients: Doubles): void {
  for (let degree = 1, term = 0; degree <= DEGREE; degree++) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (const end = termCount(degree); term < end; term++) {
      const factor = own.splat(term * LANES);
      const others = block.from(term * LANES);
      sum0 = addProduct(sum0, factor, others.pair(0));
      sum1 = addProduct(sum1, factor, others.pair(2));
      sum2 = addProduct(sum2, factor, others.pair(4));
      sum3 = addProduct(sum3, factor, others.pair(6));
    }
    const target = coefficients.from(degree * LANES);
    target.setPair(0, sum0);
    target.setPair(2, sum1);
    target.setPair(4, sum2);
    target.setPair(6, sum3);
  }
}

function withinReach(r: v128): v128 {
  return f64x2.pmin(f64x2.pmax(r, f64x2.splat(-REACH)), f64x2.splat(REACH));
}

/** One Newton step on four polynomials, whose constant terms are -tau. Returns whether any is still moving. */
function newtonStep(coefficients: Doubles, roots: Doubles, slopes: Doubles, steps: Doubles): bool {
  const front = roots.pair(0);
  const back = roots.pair(2);
  let frontValue = f64x2.splat(0);
  let backValue = frontValue;
  let frontSlope = frontValue;
  let backSlope = frontValue;
  for (let degree = DEGREE; degree >= 0; degree--) {
    const coefficient = coefficients.from(degree * LANES);
    frontSlope = addProduct(frontValue, frontSlope, front);
    backSlope = addProduct(backValue, backSlope, back);
    frontValue = addProduct(coefficient.pair(0), frontValue, front);
    backValue = addProduct(coefficient.pair(2), backValue, back);
  }
  const frontStep = f64x2.div(frontValue, frontSlope);
  const backStep = f64x2.div(backValue, backSlope);
  roots.setPair(0, withinReach(f64x2.sub(front, frontStep)));
  roots.setPair(2, withinReach(f64x2.sub(back, backStep)));
  slopes.setPair(0, frontSlope);
  slopes.setPair(2, backSlope);
  steps.setPair(0, frontStep);
  steps.setPair(2, backStep);
  return v128.any_true(f64x2.gt(f64x2.pmax(f64x2.abs(frontStep), f64x2.abs(backStep)), f64x2.splat(1e-5)));
}

/** Cauchy-Schwarz bounds the remainder by |r|^17 times the two norms. */
function isProved(r: f64, slope: f64, lastStep: f64, norms: f64): bool {
  const fourth = r * r * (r * r);
  const remainder = norms * abs(r) * (fourth * fourth) * (fourth * fourth);
  return abs(lastStep) <= 1e-5 && abs(r) < REACH && remainder < TOLERANCE * slope;
}

/** Solves the pairs of column `row` with up to eight columns from `first`; NaN marks a root that is not proved. */
function solveBlock(
  table: Doubles,
  row: i32,
  first: i32,
  count: i32,
  tau: Doubles,
  result: Doubles,
  scratch: Doubles,
): void {
  const own = laneOf(table, row);
  const block = laneOf(table, first);
  const coefficients = scratch;
  const roots = scratch.from((DEGREE + 1) * LANES);
  const slopes = roots.from(LANES);
  const steps = slopes.from(LANES);
  multiplyTerms(own, block, coefficients);
  for (let lane = 0; lane < LANES; lane++) coefficients[lane] = lane < count ? -tau[lane] : 0;
  for (let lane = 0; lane < LANES; lane += 2) {
    roots.setPair(lane, withinReach(f64x2.div(f64x2.neg(coefficients.pair(lane)), coefficients.pair(LANES + lane))));
  }
  for (let iteration = 0; iteration < 6; iteration++) {
    const frontMoves = newtonStep(coefficients, roots, slopes, steps);
    const backMoves = newtonStep(coefficients.from(4), roots.from(4), slopes.from(4), steps.from(4));
    if (!frontMoves && !backMoves) break;
  }
  for (let lane = 0; lane < count; lane++) {
    const norms = own[TERMS * LANES] * block[TERMS * LANES + lane];
    result[lane] = isProved(roots[lane], slopes[lane], steps[lane], norms) ? roots[lane] : NaN;
  }
}

/** Fills a row of the lower triangle, and flags the columns of pairs that need the second pass. */
export function moderateBridgeTask(
  task: i32,
  scratch: Doubles,
  margins: Margin,
  table: Doubles,
  size: i32,
  taus: Doubles,
  limit: f64,
  correlations: Doubles,
  unsettled: Ints,
): void {
  const row = size - 1 - task;
  const tau = taus.from(row * size);
  const result = correlations.from(row * size);
  const isContinuous = recordAt(margins, row).isContinuous;
  for (let first = 0; first < row; first += LANES) {
    const end = min(row, first + LANES);
    let needsSeries = !isContinuous;
    for (let k = first; k < end && !needsSeries; k++) needsSeries = !recordAt(margins, k).isContinuous;
    if (needsSeries) solveBlock(table, row, first, end - first, tau.from(first), result.from(first), scratch);
    for (let k = first; k < end; k++) {
      if (isContinuous && recordAt(margins, k).isContinuous) {
        result[k] = min(limit, max(-limit, Math.sin(0.5 * Math.PI * tau[k])));
      } else if (tau[k] == 0) {
        result[k] = 0;
      } else if (isNaN(result[k])) {
        unsettled[row] = 1;
        unsettled[k] = 1;
      }
    }
  }
  result[row] = 1;
}
