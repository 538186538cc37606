// Constant tables, filled once for a memory by `fillTables`. They lie below the module's own static data.
import { Doubles } from './views';

export const MILLS_STEPS_PER_UNIT = 16;
export const MILLS_REACH = 8;
const ROOT_COUNT = 256;
const MOST_NODES = 12;
export const VECTOR_LEVELS = 16;
export const LEVEL_ROW_BYTES = 4 * VECTOR_LEVELS;

/** Mills' ratio (1 - Phi(x)) / phi(x) at x = 0, 1/16, ... 8. */
export function millsRatios(): Doubles {
  return changetype<Doubles>(1024);
}

/** The square roots of 0 to 255. */
export function roots(): Doubles {
  return changetype<Doubles>(4096);
}

/** The Gauss-Legendre rule of up to 12 points on (0, 1), as (node, weight) pairs. */
export function gaussLegendre(points: i32): Doubles {
  return changetype<Doubles>(8192).from(points * (points - 1));
}

/** For each level, in 16 bits: its sign against every level, then a 1 in its own place. The row before them is zero. */
export function levelRows(): usize {
  return 12288;
}

function fillLevelRows(): void {
  for (let level = 0; level < VECTOR_LEVELS; level++) {
    for (let other = 0; other < VECTOR_LEVELS; other++) {
      const entry = levelRows() + level * LEVEL_ROW_BYTES + 2 * other;
      store<i16>(entry, i32(level > other) - i32(level < other));
      store<i16>(entry, i32(level == other), 2 * VECTOR_LEVELS);
    }
  }
}

/** Laplace's continued fraction; it needs about (20 / x)^2 terms. */
export function millsFraction(x: f64, terms: i32): f64 {
  let tail = 0.0;
  for (let k = terms; k > 0; k--) tail = k / (x + tail);
  return 1 / (x + tail);
}

function fillGaussLegendre(points: i32): void {
  const rule = gaussLegendre(points);
  for (let i = 0; i < points; i++) {
    let x = Math.cos((Math.PI * (i + 0.75)) / (points + 0.5));
    let slope = 0.0;
    for (let step = 0; step < 6; step++) {
      let value = 1.0;
      let previous = 0.0;
      for (let k = 1; k <= points; k++) {
        const next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      slope = (points * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    rule[2 * i] = (1 - x) / 2;
    rule[2 * i + 1] = 1 / ((1 - x * x) * slope * slope);
  }
}

/** Mills' ratio at x + offset from its value at x: R' = x R - 1 gives the Taylor series (Marsaglia 2004). */
export function millsStep(x: f64, ratio: f64, offset: f64, terms: i32): f64 {
  const square = offset * offset;
  let previous = ratio;
  let term = (x * ratio - 1) * offset;
  let sum = previous + term;
  for (let k = 2; k <= terms; k++) {
    const next = (x * offset * term + square * previous) * (1.0 / k);
    previous = term;
    term = next;
    sum += term;
  }
  return sum;
}

export function fillTables(): void {
  // Stepping towards zero is the stable direction.
  const ratios = millsRatios();
  const last = MILLS_REACH * MILLS_STEPS_PER_UNIT;
  ratios[last] = millsFraction(MILLS_REACH, 40);
  for (let k = last; k > 0; k--) {
    ratios[k - 1] = millsStep(f64(k) / MILLS_STEPS_PER_UNIT, ratios[k], -1.0 / MILLS_STEPS_PER_UNIT, 16);
  }
  fillLevelRows();
  const squareRoots = roots();
  for (let k = 0; k < ROOT_COUNT; k++) squareRoots[k] = Math.sqrt(k);
  for (let points = 1; points <= MOST_NODES; points++) fillGaussLegendre(points);
}
