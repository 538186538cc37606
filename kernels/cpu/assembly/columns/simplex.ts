// The least |b| with |target - G b| <= bounds (Candès and Tao 2007), by the dual simplex method. Its dual asks for
// |G y| <= 1, whatever the bounds, so the basis of one penalty is a valid start for any other.
import { addScaled, combineRows, dot } from '../vectors';
import { Doubles, Ints } from '../views';
import { Basis, LEAST_PIVOT, expressConstraint, grow, loadBasis, shrink, swapConstraint, swapVariable } from './basis';

const ROUNDING = 1e-10;
const MOST_DUAL_DRIFT = 1e-6;

export const enum Outcome {
  Pivoted,
  Optimal,
  Infeasible,
}

@unmanaged
export class Simplex extends Basis {
  target: Doubles;
  /** Infinity drops a constraint, and keeps the coefficient of the same index at zero. */
  bounds: Doubles;
  /** On the support and on the tight constraints. */
  coefficients: Doubles;
  duals: Doubles;
  /** G b and G y. */
  fitted: Doubles;
  pulls: Doubles;
  /** Of the duals in a step, and its product with G. */
  direction: Doubles;
  image: Doubles;
}

const RECORD_DOUBLES = 16;
const VECTORS = 15;

export function simplexDoubles(size: i32): i32 {
  return RECORD_DOUBLES + VECTORS * (size + 2) + size * size;
}

/** The caller fills `target` and `bounds`. */
export function placeSimplex(scratch: Doubles, gram: Doubles, size: i32): Simplex {
  const simplex = changetype<Simplex>(scratch);
  const vectors = scratch.from(RECORD_DOUBLES);
  const step = size + 2;
  simplex.size = size;
  simplex.gram = gram;
  simplex.support = changetype<Ints>(vectors);
  simplex.tight = changetype<Ints>(vectors.from(step));
  simplex.signs = vectors.from(2 * step);
  simplex.sides = vectors.from(3 * step);
  simplex.column = vectors.from(4 * step);
  simplex.row = vectors.from(5 * step);
  simplex.gathered = vectors.from(6 * step);
  simplex.target = vectors.from(7 * step);
  simplex.bounds = vectors.from(8 * step);
  simplex.coefficients = vectors.from(9 * step);
  simplex.duals = vectors.from(10 * step);
  simplex.fitted = vectors.from(11 * step);
  simplex.pulls = vectors.from(12 * step);
  simplex.direction = vectors.from(13 * step);
  simplex.image = vectors.from(14 * step);
  simplex.inverse = vectors.from(VECTORS * step);
  return simplex;
}

function solvePrimal(s: Simplex): void {
  for (let a = 0; a < s.count; a++) s.gathered[a] = s.target[s.tight[a]] - s.sides[a] * s.bounds[s.tight[a]];
  for (let m = 0; m < s.count; m++) s.coefficients[m] = dot(s.inverseRow(m), s.gathered, s.count);
  combineRows(s.fitted, s.gram, s.size, s.support, s.coefficients, s.count);
}

/** Returns the largest violation of the dual's conditions. */
function solveDual(s: Simplex): f64 {
  s.duals.clear(s.count);
  for (let m = 0; m < s.count; m++) addScaled(s.duals, s.signs[m], s.inverseRow(m), s.count);
  combineRows(s.pulls, s.gram, s.size, s.tight, s.duals, s.count);
  let largest = 0.0;
  for (let i = 0; i < s.size; i++) if (s.bounds[i] < Infinity) largest = max(largest, abs(s.pulls[i]) - 1);
  for (let a = 0; a < s.count; a++)
    largest = max(largest, max(-s.sides[a] * s.duals[a], abs(s.pulls[s.support[a]] - s.signs[a])));
  return largest;
}

/** False unless the stored basis can be a start. */
export function startFrom(s: Simplex, stored: Ints): bool {
  return loadBasis(s, stored) && solveDual(s) <= MOST_DUAL_DRIFT;
}

/** The largest violation of the optimality conditions, computed afresh. */
export function simplexResidual(s: Simplex): f64 {
  solvePrimal(s);
  let largest = solveDual(s);
  for (let i = 0; i < s.size; i++) largest = max(largest, abs(s.target[i] - s.fitted[i]) - s.bounds[i]);
  for (let m = 0; m < s.count; m++) largest = max(largest, -s.signs[m] * s.coefficients[m]);
  return largest;
}

/** The most violated constraint i, or ~place for a coefficient of the wrong sign, or `size` if all is well. */
function findViolation(s: Simplex): i32 {
  solvePrimal(s);
  // Rounding must not bring a tight constraint in a second time.
  for (let a = 0; a < s.count; a++) s.fitted[s.tight[a]] = s.target[s.tight[a]];
  let worst = s.size;
  let largest = ROUNDING;
  for (let i = 0; i < s.size; i++) {
    const excess = abs(s.target[i] - s.fitted[i]) - s.bounds[i];
    if (!(excess > largest)) continue;
    largest = excess;
    worst = i;
  }
  for (let m = 0; m < s.count; m++) {
    if (!(-s.signs[m] * s.coefficients[m] > largest)) continue;
    largest = -s.signs[m] * s.coefficients[m];
    worst = ~m;
  }
  return worst;
}

/** Moves the duals along their direction until one blocks: variable i, or ~place for a constraint, or `size` for none. */
function stepDuals(s: Simplex, terms: i32, leaving: i32): i32 {
  combineRows(s.image, s.gram, s.size, s.tight, s.direction, terms);
  for (let m = 0; m < s.count; m++) if (m != leaving) s.image[s.support[m]] = 0;
  let blocker = s.size;
  let step = Infinity;
  // Among ties, the added ROUNDING favours the larger pivot.
  for (let i = 0; i < s.size; i++) {
    const rate = abs(s.image[i]);
    const room = 1 + ROUNDING - copysign(1.0, s.image[i]) * s.pulls[i];
    if (!(room < step * rate) || rate < LEAST_PIVOT || s.bounds[i] == Infinity) continue;
    step = room / rate;
    blocker = i;
  }
  for (let a = 0; a < s.count; a++) {
    const rate = -s.sides[a] * s.direction[a];
    const room = ROUNDING + s.sides[a] * s.duals[a];
    if (rate < LEAST_PIVOT || !(room < step * rate)) continue;
    step = room / rate;
    blocker = ~a;
  }
  addScaled(s.duals, max(step, 0), s.direction, terms);
  addScaled(s.pulls, max(step, 0), s.image, s.size);
  return blocker;
}

function tighten(s: Simplex, constraint: i32): Outcome {
  const last = s.count;
  const side = copysign(1.0, s.target[constraint] - s.fitted[constraint]);
  expressConstraint(s, constraint);
  for (let a = 0; a < last; a++) s.direction[a] = -side * s.row[a];
  s.tight[last] = constraint;
  s.direction[last] = side;
  s.duals[last] = 0;
  const blocker = stepDuals(s, last + 1, -1);
  if (blocker == s.size) return Outcome.Infeasible;
  if (blocker >= 0) grow(s, blocker, copysign(1.0, s.image[blocker]), constraint, side);
  else {
    swapConstraint(s, ~blocker, constraint, side);
    s.duals[~blocker] = s.duals[last];
  }
  return Outcome.Pivoted;
}

function release(s: Simplex, place: i32): Outcome {
  for (let a = 0; a < s.count; a++) s.direction[a] = -s.signs[place] * s.inverseRow(place)[a];
  const blocker = stepDuals(s, s.count, place);
  if (blocker == s.size) return Outcome.Infeasible;
  if (blocker >= 0) swapVariable(s, place, blocker, copysign(1.0, s.image[blocker]));
  else {
    shrink(s, place, ~blocker);
    s.duals[~blocker] = s.duals[s.count];
  }
  return Outcome.Pivoted;
}

export function pivot(s: Simplex): Outcome {
  const violation = findViolation(s);
  if (violation == s.size) return Outcome.Optimal;
  return violation >= 0 ? tighten(s, violation) : release(s, ~violation);
}
