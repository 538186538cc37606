// The probability of a box under a Gaussian, by sequential conditioning on fixed points (Genz 1992). A backward pass
// over the same steps gives the exact derivatives of that estimate.
import { truncatedQuantile } from './latent/truncated';
import { millsRatio, normalCdf } from './normal';
import { addScaled, dot, scale } from './vectors';
import { Doubles } from './views';

const LOG_PEAK_DENSITY = -0.9189385332046728;
/** It stands in for an infinite bound, so that a density of 0 times the bound is 0. */
const FAR = 1e6;

@unmanaged
class Walk {
  size: i32;
  root: Doubles;
  /** For each coordinate: its standardised bounds, the logarithm of the mass between them, and the value drawn. */
  froms: Doubles;
  tos: Doubles;
  logMasses: Doubles;
  draws: Doubles;
  byDraws: Doubles;
}

function logMassBetween(from: f64, to: f64): f64 {
  if (from + to < 0) return logMassBetween(-to, -from);
  if (from < 5) return Math.log(normalCdf(-from) - normalCdf(-to));
  const drop = Math.exp(0.5 * (from - to) * (from + to));
  return LOG_PEAK_DENSITY - 0.5 * from * from + Math.log(millsRatio(from) - drop * millsRatio(to));
}

/** Returns the logarithm of the integrand. */
function walkForward(walk: Walk, lows: Doubles, highs: Doubles, point: Doubles): f64 {
  let total = 0.0;
  for (let j = 0; j < walk.size; j++) {
    const row = walk.root.from(j * walk.size);
    const mean = dot(row, walk.draws, j);
    const from = (walk.froms[j] = (max(-FAR, lows[j]) - mean) / row[j]);
    const to = (walk.tos[j] = (min(FAR, highs[j]) - mean) / row[j]);
    total += walk.logMasses[j] = logMassBetween(from, to);
    walk.draws[j] = j + 1 < walk.size ? truncatedQuantile(0, 1, from, to, point[j]) : 0;
  }
  return total;
}

/** Adds `weight` times the derivatives of that logarithm to `slopes`: by the lows, by the highs, and by the root. */
function walkBack(walk: Walk, point: Doubles, weight: f64, slopes: Doubles): void {
  const size = walk.size;
  walk.byDraws.clear(size);
  for (let j = size - 1; j >= 0; j--) {
    const row = walk.root.from(j * size);
    const from = walk.froms[j];
    const to = walk.tos[j];
    const scaling = LOG_PEAK_DENSITY - walk.logMasses[j];
    let byFrom = -weight * Math.exp(scaling - 0.5 * from * from);
    let byTo = weight * Math.exp(scaling - 0.5 * to * to);
    if (j + 1 < size) {
      const square = walk.draws[j] * walk.draws[j];
      byFrom += walk.byDraws[j] * (1 - point[j]) * Math.exp(0.5 * (square - from * from));
      byTo += walk.byDraws[j] * point[j] * Math.exp(0.5 * (square - to * to));
    }
    const byMean = -(byFrom + byTo) / row[j];
    const byRow = slopes.from((2 + j) * size);
    slopes[j] += byFrom / row[j];
    slopes[size + j] += byTo / row[j];
    byRow[j] -= (byFrom * from + byTo * to) / row[j];
    addScaled(byRow, byMean, walk.draws, j);
    addScaled(walk.byDraws, byMean, row, j);
  }
}

/** A point is size - 1 shares and then the logarithm of its weight. Each box has size (size + 2) slopes. */
export function boxProbabilityTask(
  box: i32,
  scratch: usize,
  size: i32,
  root: Doubles,
  lows: Doubles,
  highs: Doubles,
  points: Doubles,
  count: i32,
  logarithms: Doubles,
  allSlopes: Doubles,
): void {
  const walk = changetype<Walk>(scratch);
  walk.size = size;
  walk.root = root;
  walk.froms = changetype<Doubles>(scratch).from(4);
  walk.tos = walk.froms.from(size);
  walk.logMasses = walk.tos.from(size);
  walk.draws = walk.logMasses.from(size);
  walk.byDraws = walk.draws.from(size);
  const length = size * (size + 2);
  const slopes = allSlopes.from(box * length);
  slopes.clear(length);
  // The sums are in units of the largest term so far, since a far box would underflow.
  let largest = -Infinity;
  let total = 0.0;
  for (let i = 0; i < count; i++) {
    const point = points.from(i * size);
    const term = walkForward(walk, lows.from(box * size), highs.from(box * size), point) + point[size - 1];
    if (!(term > -Infinity)) continue;
    if (term > largest) {
      scale(slopes, Math.exp(largest - term), length);
      total *= Math.exp(largest - term);
      largest = term;
    }
    const weight = Math.exp(term - largest);
    total += weight;
    walkBack(walk, point, weight, slopes);
  }
  logarithms[box] = largest + Math.log(total);
  if (total > 0) scale(slopes, 1 / total, length);
}
