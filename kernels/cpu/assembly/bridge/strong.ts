// The second pass of bridge inversion, for the pairs that the short series could not prove: longer series up to
// |r| = 0.85, and beyond that the bridge itself.
import { dot } from '../vectors';
import { Doubles, Ints, recordAt } from '../views';
import { commonFactorDoubles, discreteBridge } from './common-factor';
import { expandMargin, termCount } from './hermite';
import { Margin, largestTau, reflect } from './margin';
import { bridgeChange } from './slope';

// Each series is used up to the |r| at which its remainder may reach about 1e-7 of the columns' untied share.
const SHORT_DEGREE = 32;
const SHORT_REACH = 0.6;
const LONG_DEGREE = 96;
const LONG_REACH = 0.85;
/** Few rows allow few margins and few values of tau, so a task remembers its last roots as (margin, tau, root). */
const MEMO_SLOTS = 256;

export function longSeriesDoubles(): i32 {
  return termCount(LONG_DEGREE);
}

export function strongScratchDoubles(mostSegments: i32, limit: f64): i32 {
  return 3 * MEMO_SLOTS + LONG_DEGREE + 1 + 2 * mostSegments + 4 + commonFactorDoubles(limit);
}

/** Expands one of the distinct margins; `columns` names a column that has each. */
export function longSeriesTask(task: i32, scratch: Doubles, margins: Margin, columns: Ints, table: Doubles): void {
  expandMargin(recordAt(margins, columns[task]), LONG_DEGREE, table.from(task * longSeriesDoubles()), scratch);
}

/** The coefficients of r -> sign * tau(sign * r) for the degrees after `from`, up to `to`. */
function multiplyTerms(a: Doubles, b: Doubles, from: i32, to: i32, sign: f64, coefficients: Doubles): void {
  for (let degree = from + 1; degree <= to; degree++) {
    const first = termCount(degree - 1);
    coefficients[degree] = (degree & 1 ? 1 : sign) * dot(a.from(first), b.from(first), (degree + 1) >> 1);
  }
}

function series(coefficients: Doubles, degree: i32, r: f64): f64 {
  let value = 0.0;
  for (let k = degree; k > 0; k--) value = (value + coefficients[k]) * r;
  return value;
}

/** Newton's method, kept inside a shrinking bracket. */
function seriesRoot(coefficients: Doubles, degree: i32, tau: f64, low: f64, high: f64): f64 {
  let r = min(high, max(low, tau / coefficients[1]));
  for (let iteration = 0; iteration < 60; iteration++) {
    let value = 0.0;
    let slope = 0.0;
    for (let k = degree; k >= 0; k--) {
      slope = slope * r + value;
      value = value * r + (k > 0 ? coefficients[k] : -tau);
    }
    if (value < 0) low = r;
    else high = r;
    const newton = r - value / slope;
    const next = newton >= low && newton <= high ? newton : (low + high) / 2;
    if (abs(next - r) < 1e-8) return next;
    r = next;
  }
  return r;
}

/** The root beyond the series' reach, by secant steps in the angle acos(r), kept inside a shrinking bracket. */
function exactRoot(a: Margin, b: Margin, tau: f64, tauAtReach: f64, guess: f64, limit: f64, scratch: Doubles): f64 {
  const byFactor = a.isDiscrete && b.isDiscrete && a.segments + b.segments > 5;
  const limitAngle = Math.acos(limit);
  let narrow = 0.0;
  let wide = Math.acos(LONG_REACH);
  let previous = wide;
  let previousExcess = tauAtReach - tau;
  let angle = min(Math.acos(guess), wide - 1e-6);
  for (let iteration = 0; iteration < 60; iteration++) {
    const excess = byFactor
      ? discreteBridge(a, b, min(limit, Math.cos(angle)), scratch) - tau
      : previousExcess + bridgeChange(a, b, previous, angle);
    if (excess < 0 && angle <= limitAngle) return limit;
    if (excess < 0) wide = angle;
    else narrow = angle;
    const secant = angle - (excess * (angle - previous)) / (excess - previousExcess);
    previous = angle;
    previousExcess = excess;
    angle = max(limitAngle, secant >= narrow && secant <= wide ? secant : (narrow + wide) / 2);
    if (abs(angle - previous) < 1e-7) break;
  }
  return min(limit, Math.cos(angle));
}

/** |r| for a pair. A negative tau is the positive problem with the second margin reflected. */
function strongRoot(
  a: Margin,
  b: Margin,
  termsA: Doubles,
  termsB: Doubles,
  signedTau: f64,
  limit: f64,
  scratch: Doubles,
): f64 {
  const sign = Math.sign(signedTau);
  const tau = abs(signedTau);
  const coefficients = scratch;
  const space = scratch.from(LONG_DEGREE + 1);
  const aligned = sign < 0 ? reflect(b, space) : b;
  if (tau >= largestTau(a, aligned) - 1e-14) return limit;

  multiplyTerms(termsA, termsB, 0, SHORT_DEGREE, sign, coefficients);
  if (tau <= series(coefficients, SHORT_DEGREE, SHORT_REACH))
    return seriesRoot(coefficients, SHORT_DEGREE, tau, 0, SHORT_REACH);
  multiplyTerms(termsA, termsB, SHORT_DEGREE, LONG_DEGREE, sign, coefficients);
  const tauAtReach = series(coefficients, LONG_DEGREE, LONG_REACH);
  if (tau <= tauAtReach) return seriesRoot(coefficients, LONG_DEGREE, tau, 0, LONG_REACH);
  const guess = min(limit, seriesRoot(coefficients, LONG_DEGREE, tau, LONG_REACH, limit));
  return exactRoot(a, aligned, tau, tauAtReach, guess, limit, space.from(2 * b.segments + 4));
}

/** Settles the NaN entries in one stretch of a row of the lower triangle. `kinds` numbers each column's margin. */
export function strongBridgeTask(
  task: i32,
  scratch: Doubles,
  margins: Margin,
  kinds: Ints,
  table: Doubles,
  size: i32,
  stretch: i32,
  taus: Doubles,
  limit: f64,
  correlations: Doubles,
): void {
  const stretches = (size + stretch - 1) / stretch;
  const row = size - 1 - task / stretches;
  const first = (task % stretches) * stretch;
  if (kinds[row] < 0 || first >= row) return;
  const own = table.from(kinds[row] * longSeriesDoubles());
  const work = scratch.from(3 * MEMO_SLOTS);
  scratch.clear(3 * MEMO_SLOTS);
  for (let k = first; k < min(row, first + stretch); k++) {
    if (!isNaN(correlations[row * size + k])) continue;
    const tau = taus[row * size + k];
    const hash = (reinterpret<u64>(tau) + kinds[k]) * 0x9e3779b97f4a7c15;
    const memo = scratch.from(3 * i32(hash >> 56));
    if (memo[0] != kinds[k] || memo[1] != tau) {
      const other = table.from(kinds[k] * longSeriesDoubles());
      memo[0] = kinds[k];
      memo[1] = tau;
      memo[2] = Math.sign(tau) * strongRoot(recordAt(margins, row), recordAt(margins, k), own, other, tau, limit, work);
    }
    correlations[row * size + k] = memo[2];
  }
}
