// How many pairs stability selection would keep by chance. Subsamples share their rows, and so their accidents.
import type { HostSteps } from '../../kernels/host.js';
import { normalDensity } from '../../kernels/scalars.js';
import type { Subsamples } from './frequencies.js';

const QUADRATURE = { step: 0.01, end: 8 };

/**
 * A pair without dependence has a standard normal statistic on all n rows, and one on a subsample that correlates with it
 * by the root of the share of rows. It is an edge there beyond some bar. The pairs that are not stable show where that
 * bar is, so this holds for any method. Weak true edges among them make it too high.
 */
export function countChanceEdges(
  { normalCdf, normalQuantile }: HostSteps,
  { count, rows, threshold, edges }: Subsamples,
  n: number,
  pairs: number,
): number {
  const unstable = edges.filter(({ frequency }) => frequency <= threshold);
  if (unstable.length === 0) return 0;
  const others = pairs - (edges.length - unstable.length);
  const bar = -normalQuantile(unstable.reduce((sum, { frequency }) => sum + frequency, 0) / others / 2);
  const [shared, own] = [Math.sqrt(rows / n), Math.sqrt(1 - rows / n)];
  const needed = (Math.floor(threshold * count) + 0.5) / count;
  let chance = 0;
  for (let z = QUADRATURE.step / 2; z < QUADRATURE.end; z += QUADRATURE.step) {
    const frequency = normalCdf((shared * z - bar) / own) + normalCdf((-shared * z - bar) / own);
    const spread = Math.sqrt(Math.max(Number.EPSILON, frequency * (1 - frequency)) / count);
    chance += 2 * QUADRATURE.step * normalDensity(z) * normalCdf((frequency - needed) / spread);
  }
  return pairs * chance;
}
