// A nominal column has a latent coordinate for each class, and shows the greatest (Zhao 2022, chapter 7).
import { solve } from 'ml-matrix';
import type { HostSteps } from '../../kernels/host.js';
import { normalDensity } from '../../kernels/scalars.js';

const MOST_CLASSES = 20;
const LEAST_COUNT = 3;
/** The trapezoid rule on these points is exact to rounding for the smooth integrand below. */
const GRID = Array.from({ length: 65 }, (_, k) => (k - 32) / 4);
const NEWTON_STEPS = 30;

/** The class of each level. The rare levels share the last one. */
export function groupLevels(counts: readonly number[]): number[] {
  const commonest = Array.from(counts.keys()).toSorted((a, b) => counts[b] - counts[a]);
  const common = commonest.filter((level, place) => place < 2 || counts[level] >= LEAST_COUNT);
  const alone = common.slice(0, MOST_CLASSES - 1).toSorted((a, b) => a - b);
  return counts.map((_, level) => (alone.includes(level) ? alone.indexOf(level) : alone.length));
}

export function classShares(counts: readonly number[], classes: readonly number[]): number[] {
  const total = counts.reduce((sum, count) => sum + count);
  const shares: number[] = [];
  classes.forEach((group, level) => (shares[group] = (shares[group] ?? 0) + counts[level] / total));
  return shares;
}

/** The chance that coordinate k is the greatest, and the derivatives of its logarithm by the means. */
function winning(host: HostSteps, means: readonly number[], k: number): { chance: number; slopes: number[] } {
  let chance = 0;
  const slopes = means.map(() => 0);
  for (const u of GRID) {
    const leads = means.map((mean) => u + means[k] - mean);
    const below = leads.map((lead, l) => (l === k ? 1 : host.normalCdf(lead)));
    const mass = below.reduce((product, share) => product * share, normalDensity(u) * (GRID[1] - GRID[0]));
    chance += mass;
    leads.forEach((lead, l) => {
      const change = l === k || mass === 0 ? 0 : (mass * normalDensity(lead)) / below[l];
      slopes[l] -= change;
      slopes[k] += change;
    });
  }
  return { chance, slopes: slopes.map((slope) => slope / chance) };
}

/** The means at which independent unit normals are the greatest with these chances. The commonest has mean 0. */
export function classMeans(host: HostSteps, shares: readonly number[]): number[] {
  const commonest = shares.indexOf(Math.max(...shares));
  const free = Array.from(shares.keys()).filter((k) => k !== commonest);
  const means = shares.map((share) => Math.SQRT2 * host.normalQuantile(share / (share + shares[commonest])));
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const fits = free.map((k) => winning(host, means, k));
    const misfits = free.map((k, i) => [Math.log(shares[k] / fits[i].chance)]);
    if (misfits.every(([misfit]) => Math.abs(misfit) < 1e-8)) break;
    const steps = solve(
      fits.map(({ slopes }) => free.map((l) => slopes[l])),
      misfits,
    );
    free.forEach((k, i) => (means[k] += steps.get(i, 0)));
  }
  return means;
}
