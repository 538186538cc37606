// A normal distribution cut to an interval. Each function first mirrors the interval to the positive side, where Mills'
// ratio keeps its relative accuracy however far out it lies.
import { millsRatio, normalCdf, normalDensity, normalQuantile } from '../normal';

/** Past this the lower bound cuts off nothing. */
const LOWEST_BOUND = -12.0;
/** Past these the tail is as good as exponential, and the exact formulas lose their digits. */
const FAR_FOR_MOMENTS = 200.0;
const FAR_FOR_DRAWS = 30.0;
const NARROW = 0.01;

function exponentialMoments(low: f64, width: f64): v128 {
  const rate = low + 2 / low;
  const odds = 1 / Math.expm1(rate * width);
  const cut = odds > 0 ? width * odds : 0;
  return f64x2(low + 1 / rate - cut, 1 / (rate * rate) - (odds > 0 ? cut * (width + cut) : 0));
}

/** For low + high >= 0. */
function standardMoments(low: f64, high: f64): v128 {
  const width = high - low;
  if (width * (1 + abs(low)) < NARROW) {
    const variance = (width * width) / 12;
    return f64x2((low + width / 2) * (1 - variance), variance);
  }
  if (low > FAR_FOR_MOMENTS) return exponentialMoments(low, width);
  // All in units of the density at the lower bound.
  const exponent = 0.5 * width * (low + high);
  const drop = exponent < 45 ? Math.exp(-exponent) : 0;
  const above = low < 0 ? 1 / normalDensity(low) - millsRatio(-low) : millsRatio(low);
  const inverseMass = 1 / (drop > 0 ? above - drop * millsRatio(high) : above);
  const mean = (1 - drop) * inverseMass;
  return f64x2(mean, max(0, 1 + (drop > 0 ? low - high * drop : low) * inverseMass - mean * mean));
}

/** The mean in lane 0 and the variance in lane 1. */
export function truncatedMoments(mean: f64, variance: f64, low: f64, high: f64): v128 {
  const deviation = Math.sqrt(variance);
  const from = (low - mean) / deviation;
  const to = (high - mean) / deviation;
  const isMirrored = from + to < 0;
  const moments = standardMoments(max(LOWEST_BOUND, isMirrored ? -to : from), isMirrored ? -from : to);
  return f64x2.add(f64x2(mean, 0), f64x2.mul(moments, f64x2(isMirrored ? -deviation : deviation, variance)));
}

export function truncatedMean(low: f64, high: f64): f64 {
  return f64x2.extract_lane(truncatedMoments(0, 1, low, high), 0);
}

function standardQuantile(low: f64, high: f64, share: f64): f64 {
  if (low > FAR_FOR_DRAWS)
    return Math.sqrt(low * low - 2 * Math.log1p(share * Math.expm1(0.5 * (low - high) * (low + high))));
  return -normalQuantile((1 - share) * normalCdf(-low) + share * normalCdf(-high));
}

/** The value with this share of the distribution below it. */
export function truncatedQuantile(mean: f64, variance: f64, low: f64, high: f64, share: f64): f64 {
  const deviation = Math.sqrt(variance);
  const from = (low - mean) / deviation;
  const to = (high - mean) / deviation;
  const standard = from + to < 0 ? -standardQuantile(-to, -from, 1 - share) : standardQuantile(from, to, share);
  return min(high, max(low, mean + deviation * standard));
}
