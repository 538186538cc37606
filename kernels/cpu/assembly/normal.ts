// The standard normal distribution, with relative accuracy in both tails.
import { MILLS_REACH, MILLS_STEPS_PER_UNIT, millsFraction, millsRatios, millsStep } from './tables';
import { Doubles } from './views';

export function normalDensity(x: f64): f64 {
  return 0.3989422804014327 * Math.exp(-0.5 * x * x);
}

/** The upper tail over the density, for x >= 0. */
export function millsRatio(x: f64): f64 {
  if (x >= MILLS_REACH) return millsFraction(x, 16);
  const node = i32(x * MILLS_STEPS_PER_UNIT + 0.5);
  const center = f64(node) / MILLS_STEPS_PER_UNIT;
  return millsStep(center, millsRatios()[node], x - center, 8);
}

export function normalCdf(x: f64): f64 {
  if (x > 8.5) return 1;
  if (x < -39) return 0;
  const tail = normalDensity(x) * millsRatio(abs(x));
  return x < 0 ? tail : 1 - tail;
}

export function normalCdfTask(row: i32, _scratch: usize, values: Doubles, columns: i32, shares: Doubles): void {
  for (let entry = row * columns; entry < (row + 1) * columns; entry++) shares[entry] = normalCdf(values[entry]);
}

/** The inverse of `normalCdf` on (0, 1): Hastings' (1955) approximation, then two Halley steps. */
export function normalQuantile(probability: f64): f64 {
  if (probability == 0.5) return 0;
  const tail = min(probability, 1 - probability);
  const t = Math.sqrt(-2 * Math.log(tail));
  let x = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  for (let step = 0; step < 2; step++) {
    const newton = millsRatio(x) - tail / normalDensity(x);
    x += newton / (1 - 0.5 * x * newton);
  }
  return probability < 0.5 ? -x : x;
}

export function normalQuantileTask(row: i32, _scratch: usize, shares: Doubles, columns: i32, values: Doubles): void {
  for (let entry = row * columns; entry < (row + 1) * columns; entry++) values[entry] = normalQuantile(shares[entry]);
}
