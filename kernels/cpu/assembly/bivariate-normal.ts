import { normalCdf } from './normal';
import { gaussLegendre } from './tables';

const NEGLIGIBLE_BEYOND = 8.3;
const MODERATE = 0.72;

/** Plackett's integral over the angle asin r, taken in t = tan(angle / 2) so that it needs no sines. */
function moderateCdf(a: f64, b: f64, r: f64): f64 {
  if (min(a, b) < -NEGLIGIBLE_BEYOND) return 0;
  if (max(a, b) > NEGLIGIBLE_BEYOND) return normalCdf(min(a, b));
  const points = abs(r) < 0.3 ? 6 : 12;
  const rule = gaussLegendre(points);
  const end = r / (1 + Math.sqrt(1 - r * r));
  let sum = 0.0;
  for (let i = 0; i < points; i++) {
    const t = end * rule[2 * i];
    const halfJacobian = 1 / (1 + t * t);
    const sine = 2 * t * halfJacobian;
    sum += rule[2 * i + 1] * halfJacobian * Math.exp((a * b * sine - 0.5 * (a * a + b * b)) / (1 - sine * sine));
  }
  return normalCdf(a) * normalCdf(b) + (sum * end) / Math.PI;
}

/** P(X <= a, Y <= b) for standard normals with correlation r in (-1, 1). */
export function bivariateCdf(a: f64, b: f64, r: f64): f64 {
  if (abs(r) <= MODERATE || max(abs(a), abs(b)) > NEGLIGIBLE_BEYOND) return moderateCdf(a, b, r);
  if (r < 0) return normalCdf(a) - bivariateCdf(a, -b, -r);
  // Cutting the quadrant along Y - X = b - a leaves two wedges whose sides are only weakly correlated.
  const weak = -Math.sqrt((1 - r) / 2);
  const gap = (b - a) / Math.sqrt(2 * (1 - r));
  return moderateCdf(a, gap, weak) + moderateCdf(b, -gap, weak);
}

export function rectangleProbability(lowX: f64, highX: f64, lowY: f64, highY: f64, r: f64): f64 {
  const right = bivariateCdf(highX, highY, r) - bivariateCdf(highX, lowY, r);
  return right - bivariateCdf(lowX, highY, r) + bivariateCdf(lowX, lowY, r);
}
