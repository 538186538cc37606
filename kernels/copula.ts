// The rank copula of a variable, and how its estimated mutual information is distributed under independence.
import type { Tally } from './contract.js';
import type { HostSteps } from './host.js';
import { firstAbove, firstNotBelow } from './sorted.js';

/** For the spectrum, mid-ranks are rounded to this many places for each point of the grid. */
const PLACES_PER_POINT = 8;
const LEAST_EIGENVALUE = 1e-3;

function midRanksOfLevels(tally: Tally): Float64Array {
  const observed = tally.reduce((sum, count) => sum + count, 0);
  let below = 0;
  return Float64Array.from(tally, (count) => ((below += count) - count / 2) / observed);
}

/** Each value's mid-rank as a share, which is symmetric about one half. Holes stay. */
export function copulaOf(values: Float64Array): Float64Array {
  const sorted = values.filter((value) => !Number.isNaN(value)).toSorted();
  return values.map((value) =>
    Number.isNaN(value) ? NaN : (firstNotBelow(sorted, value) + firstAbove(sorted, value)) / (2 * sorted.length),
  );
}

/** As the reflected kernel of information.ts spreads it. */
function massesAt(value: number, gridSize: number, bandwidth: number): Float64Array {
  const heights = new Float64Array(gridSize).map((_, point) =>
    [value, -value, 2 - value].reduce(
      (sum, image) => sum + Math.max(0, 1 - (((point + 0.5) / gridSize - image) / bandwidth) ** 2),
      0,
    ),
  );
  const total = heights.reduce((sum, height) => sum + height, 0);
  return heights.map((height) => height / total);
}

/** The covariance of the masses, with each point divided by the root of its mean. `shares` go with `masses`. */
function scaledCovariance(masses: readonly Float64Array[], shares: Float64Array): Float64Array {
  const size = masses[0].length;
  const [means, moments] = [new Float64Array(size), new Float64Array(size * size)];
  masses.forEach((line, place) => {
    for (let a = 0; a < size; a++) {
      const mass = shares[place] * line[a];
      means[a] += mass;
      if (mass > 0) for (let b = 0; b < size; b++) moments[a * size + b] += mass * line[b];
    }
  });
  return moments.map((moment, entry) => {
    const product = means[Math.floor(entry / size)] * means[entry % size];
    return product > 0 ? (moment - product) / Math.sqrt(product) : 0;
  });
}

/**
 * For each variable, the share of the variance that smoothing leaves to each of its principal contrasts. For two
 * independent variables with spectra a and b, 2 n I tends to the sum of a[s] b[t] times independent chi-squares of one
 * degree. Without smoothing all shares are 1, and this is the G-test.
 */
export async function copulaSpectra(
  host: HostSteps,
  tallies: readonly Tally[],
  gridSize: number,
  bandwidth: number,
  breathe: (share: number) => Promise<void>,
): Promise<Float64Array[]> {
  const places = PLACES_PER_POINT * gridSize;
  const masses = Array.from({ length: places }, (_, place) => massesAt((place + 0.5) / places, gridSize, bandwidth));
  const known = new Map<string, Float64Array>();
  const spectra: Float64Array[] = [];
  for (const tally of tallies) {
    await breathe(spectra.length / tallies.length);
    const counts = new Float64Array(places);
    midRanksOfLevels(tally).forEach((rank, level) => (counts[Math.floor(rank * places)] += tally[level]));
    const key = counts.join();
    if (!known.has(key)) {
      const observed = counts.reduce((sum, count) => sum + count, 0) || 1;
      const shares = counts.map((count) => count / observed);
      const { values } = await host.eigenpairs(scaledCovariance(masses, shares));
      known.set(
        key,
        values.filter((value) => value > LEAST_EIGENVALUE),
      );
    }
    spectra.push(known.get(key)!);
  }
  return spectra;
}
