// The upper tail of the sum over s and t of first[s] second[t] times independent chi-squares of one degree.

const MOST_STEPS = 50;

export interface Spectrum {
  readonly values: Float64Array;
  readonly largest: number;
  readonly sum: number;
  readonly norm: number;
}

export function spectrumOf(values: Float64Array): Spectrum {
  const sum = values.reduce((total, value) => total + value, 0);
  return { values, largest: Math.max(0, ...values), sum, norm: Math.hypot(...values) };
}

/**
 * The z that a standard normal exceeds as rarely as the sum exceeds `statistic`, which must lie above the mean. It is
 * the saddlepoint approximation r* (Barndorff-Nielsen 1986; Kuonen 1999), whose error stays relative far in the tail.
 */
export function normalEquivalent(statistic: number, first: Spectrum, second: Spectrum): number {
  const largest = first.largest * second.largest;
  // The largest term alone reaches the statistic here, so Newton's steps on the convex slope fall to the root.
  let saddle = (1 - largest / statistic) / (2 * largest);
  let curvature = 0;
  for (let step = 0; step < MOST_STEPS; step++) {
    let slope = 0;
    curvature = 0;
    for (const a of first.values) {
      for (const b of second.values) {
        const tilted = (a * b) / (1 - 2 * saddle * a * b);
        slope += tilted;
        curvature += 2 * tilted * tilted;
      }
    }
    if (slope - statistic < 1e-9 * statistic) break;
    saddle -= (slope - statistic) / curvature;
  }
  let exponent = saddle * statistic;
  for (const a of first.values) for (const b of second.values) exponent += Math.log1p(-2 * saddle * a * b) / 2;
  const root = Math.sqrt(2 * exponent);
  return root + Math.log((saddle * Math.sqrt(curvature)) / root) / root;
}

/** Whether the sum exceeds `statistic` more rarely than a standard normal exceeds `z` >= 0. Bounds settle most cases. */
export function isRarerThan(z: number, statistic: number, first: Spectrum, second: Spectrum): boolean {
  const [mean, norm, largest] = [first.sum * second.sum, first.norm * second.norm, first.largest * second.largest];
  if (largest === 0 || statistic <= 1.001 * mean || statistic <= largest * z * z) return false;
  // Laurent and Massart (2000) bound the tail by exp(-x), and the normal's is at least that for this x.
  const x = (z * z) / 2 + Math.log(Math.sqrt(2 * Math.PI) * (z + 1));
  return statistic > mean + 2 * norm * Math.sqrt(x) + 2 * largest * x || normalEquivalent(statistic, first, second) > z;
}
