// The standard normal distribution, with relative accuracy in both tails.
import { MILLS_REACH, MILLS_STEPS_PER_UNIT, millsFraction, millsSeries } from './tables';
import { addProduct } from './vectors';
import { Doubles } from './views';

export function normalDensity(x: f64): f64 {
  return 0.3989422804014327 * Math.exp(-0.5 * x * x);
}

/** The upper tail over the density, for x >= 0. */
export function millsRatio(x: f64): f64 {
  if (x >= MILLS_REACH) return millsFraction(x, 16);
  const node = i32(x * MILLS_STEPS_PER_UNIT + 0.5);
  const offset = x - f64(node) * (1.0 / MILLS_STEPS_PER_UNIT);
  const series = millsSeries(node);
  // The even and the odd terms, a lane each.
  const square = f64x2.splat(offset * offset);
  let sums = addProduct(series.pair(6), square, f64x2(series[8], 0));
  sums = addProduct(series.pair(4), square, sums);
  sums = addProduct(series.pair(2), square, sums);
  sums = addProduct(series.pair(0), square, sums);
  return f64x2.extract_lane(sums, 0) + offset * f64x2.extract_lane(sums, 1);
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
