// Kendall's tau of two margins by direct quadrature, with none of the series or derivatives that the kernels use.
import { normalCdf, normalQuantile, sum } from './naive.js';
import { times } from './random.js';

export const CONTINUOUS = { shares: Float64Array.of(0, 1), continuous: 0 };

/** A margin from its cuts on the latent scale. */
export const marginAt = (cuts, continuous = -1) => ({
  shares: Float64Array.of(0, ...cuts.map(normalCdf), 1),
  continuous,
});

/** P(X <= x, Y <= y), by Simpson's rule on Plackett's identity. */
function bivariateCdf(x, y, marginalProduct, r) {
  const steps = 2000;
  const end = Math.asin(r);
  let total = 0;
  for (let i = 0; i <= steps; i++) {
    const angle = (end * i) / steps;
    const exponent = (x * x + y * y - 2 * x * y * Math.sin(angle)) / (2 * Math.cos(angle) ** 2);
    total += (i === 0 || i === steps ? 1 : 2 + 2 * (i % 2)) * Math.exp(-exponent);
  }
  return marginalProduct + (total * end) / (3 * steps * 2 * Math.PI);
}

/** From the contingency table that two lists of shares have at correlation r. */
export function discreteTau(first, second, r) {
  const [a, b] = [first, second].map((shares) =>
    Array.from(shares, (share) => ({ share, cut: share > 0 && share < 1 ? normalQuantile(share) : null })),
  );
  const below = a.map((x) =>
    b.map((y) =>
      x.cut === null || y.cut === null ? x.share * y.share : bivariateCdf(x.cut, y.cut, x.share * y.share, r),
    ),
  );
  const cell = (u, v) => below[u + 1][v + 1] - below[u][v + 1] - below[u + 1][v] + below[u][v];
  const lowerMinusHigher = (u, v) => below[u][v] - (a[u].share - below[u][v + 1]);
  return 2 * sum(times(a.length - 1, (u) => sum(times(b.length - 1, (v) => cell(u, v) * lowerMinusHigher(u, v)))));
}

/** The continuous segment becomes `levels` equal steps. The error in tau falls as the square of their width. */
function discretise({ shares, continuous }, levels) {
  if (continuous < 0) return shares;
  const [low, high] = [shares[continuous], shares[continuous + 1]];
  const steps = times(levels - 1, (i) => low + ((high - low) * (i + 1)) / levels);
  return [...shares.slice(0, continuous + 1), ...steps, ...shares.slice(continuous + 1)];
}

/** For any margins, to about 1e-5, by Richardson extrapolation. */
export function approximateTau(first, second, r) {
  const at = (levels) => discreteTau(discretise(first, levels), discretise(second, levels), r);
  return (4 * at(48) - at(24)) / 3;
}
