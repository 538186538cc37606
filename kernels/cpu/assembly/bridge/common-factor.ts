// The bridge of two discrete margins at a strong correlation, at a cost linear in their levels.
// Write both latent values as sqrt(r) W + sqrt(1 - r) E. Given W for two rows, the columns are independent, so
// tau = E[g_a(W, W') g_b(W, W')], with g a column's expected sign. g is smooth, and the trapezoid rule on a grid
// of W converges geometrically.
import { normalCdf, normalDensity } from '../normal';
import { addScaled, dot } from '../vectors';
import { Doubles } from '../views';
import { Margin } from './margin';

const GRID_REACH = 6.2;
/** The grid's step in units of sqrt(1 - r); the rule's error is about exp(-(pi / step)^2). */
const RELATIVE_STEP = 0.7;

function gridPoints(r: f64): i32 {
  return 2 * i32(GRID_REACH / (RELATIVE_STEP * Math.sqrt(1 - r))) + 1;
}

export function commonFactorDoubles(largestCorrelation: f64): i32 {
  const points = gridPoints(largestCorrelation);
  return points * (2 * points + 4);
}

/** Fills the lower triangle of g on the grid, times the square roots of both points' weights. */
function expectedSigns(
  margin: Margin,
  r: f64,
  points: i32,
  rootWeights: Doubles,
  signs: Doubles,
  scratch: Doubles,
): void {
  const below = scratch;
  const masses = scratch.from(points);
  const levelSigns = scratch.from(2 * points);
  const shift = RELATIVE_STEP * Math.sqrt(r);
  signs.clear(points * points);
  below.clear(points);
  for (let level = 0; level < margin.segments; level++) {
    const atCenter = margin.cuts[level + 1] / Math.sqrt(1 - r);
    for (let g = 0; g < points; g++) {
      const z = atCenter - shift * (g - (points >> 1));
      const upTo = abs(z) > 6.5 ? f64(z > 0) : normalCdf(z);
      masses[g] = (upTo - below[g]) * rootWeights[g];
      levelSigns[g] = (below[g] + upTo - 1) * rootWeights[g];
      below[g] = upTo;
    }
    for (let g = 1; g < points; g++) if (masses[g] != 0) addScaled(signs.from(g * points), masses[g], levelSigns, g);
  }
}

export function discreteBridge(a: Margin, b: Margin, r: f64, scratch: Doubles): f64 {
  const points = gridPoints(r);
  const step = RELATIVE_STEP * Math.sqrt(1 - r);
  const rootWeights = scratch;
  const first = scratch.from(4 * points);
  const second = first.from(points * points);
  for (let g = 0; g < points; g++) rootWeights[g] = Math.sqrt(step * normalDensity(step * (g - (points >> 1))));
  expectedSigns(a, r, points, rootWeights, first, scratch.from(points));
  expectedSigns(b, r, points, rootWeights, second, scratch.from(points));
  return 2 * dot(first, second, points * points);
}
