// Minimises b'Gb / 2 - c'b + sum of penalty_i |b_i| for a small dense G. Coordinate descent finds the support;
// conjugate gradients then solve on it, since descent alone crawls when the predictors share a strong factor.
import { addScaled, combineRows } from '../vectors';
import { Doubles, Ints } from '../views';

const MOST_ROUNDS = 20;

@unmanaged
export class Lasso {
  size: i32;
  gram: Doubles;
  penalties: Doubles;
  coefficients: Doubles;
  /** c - G b. */
  residuals: Doubles;
  // Work space, `size` entries each.
  support: Ints;
  direction: Doubles;
  image: Doubles;
}

/** Takes 4 + size * (size + 5) doubles of the scratch, with `gram` last. The caller gives it its `coefficients`. */
export function layOutLasso(scratch: Doubles, size: i32): Lasso {
  const lasso = changetype<Lasso>(scratch);
  lasso.size = size;
  lasso.penalties = scratch.from(4);
  lasso.residuals = lasso.penalties.from(size);
  lasso.direction = lasso.residuals.from(size);
  lasso.image = lasso.direction.from(size);
  lasso.support = changetype<Ints>(lasso.image.from(size));
  lasso.gram = lasso.image.from(2 * size);
  return lasso;
}

/** Lists the nonzero coefficients in `support`, with their values in `direction`. */
export function listSupport(lasso: Lasso): i32 {
  let count = 0;
  for (let i = 0; i < lasso.size; i++) {
    lasso.support[count] = i;
    lasso.direction[count] = lasso.coefficients[i];
    count += i32(lasso.coefficients[i] != 0);
  }
  return count;
}

/** Of the optimality conditions. */
export function largestViolation(size: i32, penalties: Doubles, b: Doubles, residuals: Doubles): f64 {
  let largest = 0.0;
  for (let j = 0; j < size; j++) {
    const violation = b[j] == 0 ? abs(residuals[j]) - penalties[j] : abs(residuals[j] - copysign(penalties[j], b[j]));
    if (!(violation <= largest)) largest = isNaN(violation) ? Infinity : violation;
  }
  return largest;
}

export function lassoViolation(lasso: Lasso): f64 {
  return largestViolation(lasso.size, lasso.penalties, lasso.coefficients, lasso.residuals);
}

function descend(lasso: Lasso, onlyZeros: bool): void {
  const size = lasso.size;
  for (let i = 0; i < size; i++) {
    const old = lasso.coefficients[i];
    if (onlyZeros && old != 0) continue;
    const row = lasso.gram.from(i * size);
    const pull = lasso.residuals[i] + row[i] * old;
    const excess = abs(pull) - lasso.penalties[i];
    const updated = excess > 0 ? copysign(excess, pull) / row[i] : 0;
    if (updated == old) continue;
    lasso.coefficients[i] = updated;
    addScaled(lasso.residuals, old - updated, row, size);
  }
}

/** Conjugate gradients with the signs held. A coefficient that reaches zero leaves, and the search restarts. */
function solveOnSupport(lasso: Lasso, tolerance: f64): void {
  const coefficients = lasso.coefficients;
  const penalties = lasso.penalties;
  const residuals = lasso.residuals;
  const support = lasso.support;
  const direction = lasso.direction;
  let count = listSupport(lasso);
  let previousSquares = Infinity;
  for (let stepsLeft = 2 * count + 10; stepsLeft > 0; stepsLeft--) {
    let squares = 0.0;
    let largest = 0.0;
    for (let t = 0; t < count; t++) {
      const i = support[t];
      const downhill = residuals[i] - copysign(penalties[i], coefficients[i]);
      lasso.image[t] = downhill;
      squares += downhill * downhill;
      if (abs(downhill) > largest) largest = abs(downhill);
    }
    if (largest <= tolerance) return;
    const memory = squares / previousSquares;
    previousSquares = squares;
    for (let t = 0; t < count; t++) direction[t] = lasso.image[t] + memory * direction[t];
    combineRows(lasso.image, lasso.gram, lasso.size, support, direction, count);

    let curvature = 0.0;
    for (let t = 0; t < count; t++) curvature += direction[t] * lasso.image[support[t]];
    if (!(curvature > 0)) return;
    let step = squares / curvature;
    let blocking = -1;
    for (let t = 0; t < count; t++) {
      const b = coefficients[support[t]];
      if (b * (b + step * direction[t]) <= 0 && penalties[support[t]] > 0 && direction[t] != 0) {
        step = -b / direction[t];
        blocking = t;
      }
    }
    for (let t = 0; t < count; t++) coefficients[support[t]] += step * direction[t];
    addScaled(residuals, -step, lasso.image, lasso.size);
    if (blocking >= 0) {
      coefficients[support[blocking]] = 0;
      count = listSupport(lasso);
      previousSquares = Infinity;
    }
  }
}

export function solveLasso(lasso: Lasso, tolerance: f64): void {
  for (let round = 0; round < MOST_ROUNDS && lassoViolation(lasso) > tolerance; round++) {
    descend(lasso, round > 0);
    solveOnSupport(lasso, tolerance);
  }
}
