// The choice of the quantile (after Lu, Han and Liu 2016). A quantile is well determined where the density of its
// logarithm is high, which is at 0.68 for normal data, and lower where tails are heavy or cells are corrupted.
import { plus, scaled } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';

/** The candidates run from 0.25 to 0.75, and the density at each is measured over so many levels on either side. */
const REACH = 2;
const LEVELS = Array.from({ length: 11 + 2 * REACH }, (_, step) => (5 - REACH + step) / 20);
const MOST_PAIRS = 64;
const MOST_CELLS = 2 ** 18;
/** Where ties leave nothing to measure. A high quantile gives the most tied columns a scale. */
const FALLBACK = 0.7;

/** Sums and differences of some pairs of standardised columns. The pairs do not depend on the order of the columns. */
async function someProjections({ engine }: Job, columns: readonly Float64Array[]): Promise<Float64Array[]> {
  const scalesAt = async (share: number): Promise<Float64Array> =>
    (await engine.host.robust.scales(columns, { method: 'gmad', share })).scales;
  const [scales, narrowest] = [await scalesAt(0.5), await scalesAt(LEVELS[0])];
  // A tie would pass for an infinite density.
  const usable = [...scales.keys()]
    .filter((j) => narrowest[j] > 0 && scales[j] > 0)
    .toSorted((j, k) => scales[j] - scales[k]);
  const count = Math.min(usable.length - 1, MOST_PAIRS, Math.ceil(MOST_CELLS / columns[0].length));
  return Array.from({ length: count }, (_, pair) => Math.floor((pair * (usable.length - 1)) / count)).flatMap((at) => {
    const [j, k] = [usable[at], usable[at + 1]];
    return [1, -1].map((sign) => plus(scaled(columns[j], 1 / scales[j]), sign / scales[k], columns[k]));
  });
}

export async function chooseQuantile(
  job: Job,
  columns: readonly Float64Array[],
  method: 'gmad' | 'gqne',
): Promise<number> {
  const { host } = job.engine;
  const projections = await someProjections(job, columns);
  if (projections.length === 0) return FALLBACK;
  const quantiles: Float64Array[] = [];
  for (const share of LEVELS) {
    const { scales } = await host.robust.scales(projections, { method, share });
    quantiles.push(scaled(scales, host.normalQuantile((1 + share) / 2)));
  }
  const untied = [...projections.keys()].filter((j) => quantiles.every((level) => level[j] > 0));
  if (untied.length === 0) return FALLBACK;
  const logarithms = quantiles.map((level) => untied.reduce((sum, j) => sum + Math.log(level[j]), 0));
  const widths = logarithms.slice(2 * REACH).map((logarithm, step) => logarithm - logarithms[step]);
  return LEVELS[REACH + widths.lastIndexOf(Math.min(...widths))];
}
