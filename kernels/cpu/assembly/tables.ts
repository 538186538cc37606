// Constant tables, filled once for a memory by `fillTables`. They lie below the module's own static data.
import { Doubles } from './views';

export const MILLS_STEPS_PER_UNIT = 16;
export const MILLS_REACH = 8;
const ROOT_COUNT = 256;
const MOST_NODES = 12;
export const VECTOR_LEVELS = 16;
export const LEVEL_ROW_BYTES = 4 * VECTOR_LEVELS;

const MILLS_TERMS = 9;

/** The Taylor coefficients of Mills' ratio (1 - Phi(x)) / phi(x) about x = node / 16, up to x = 8. */
export function millsSeries(node: i32): Doubles {
  return changetype<Doubles>(16384).from(MILLS_TERMS * node);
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

/** R' = x R - 1 gives the series from the value (Marsaglia 2004). Returns the value at the node before. */
function fillMillsSeries(node: i32, ratio: f64): f64 {
  const x = f64(node) / MILLS_STEPS_PER_UNIT;
  let previous = -1.0;
  let coefficient = ratio;
  let power = 1.0;
  let before = 0.0;
  for (let k = 0; k <= 16; k++) {
    if (k < MILLS_TERMS) millsSeries(node)[k] = coefficient;
    before += coefficient * power;
    power /= -MILLS_STEPS_PER_UNIT;
    const next = (x * coefficient + previous) / (k + 1);
    previous = coefficient;
    coefficient = next;
  }
  return before;
}

export function fillTables(): void {
  // Stepping towards zero is the stable direction.
  let ratio = millsFraction(MILLS_REACH, 40);
  for (let node = MILLS_REACH * MILLS_STEPS_PER_UNIT; node >= 0; node--) ratio = fillMillsSeries(node, ratio);
  fillLevelRows();
  const squareRoots = roots();
  for (let k = 0; k < ROOT_COUNT; k++) squareRoots[k] = Math.sqrt(k);
  for (let points = 1; points <= MOST_NODES; points++) fillGaussLegendre(points);
}
