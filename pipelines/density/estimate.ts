// From a fitted forest to its density: the margins, and a table of counts for each edge.
import type { Columns } from '../../kernels/density.js';
import { pairsOfKeys } from '../../kernels/pairs.js';
import { pickValues } from '../../kernels/small-vectors.js';
import type { Branch } from '../../kernels/spanning-tree.js';
import { noSolution } from '../graph/estimate.js';
import type { GraphRows } from '../graph/graph-data.js';
import type { ForestFit } from '../graph/methods/forest/fitter.js';
import { keysOfBranches } from '../graph/methods/forest/form.js';
import { bandwidthFor } from '../graph/methods/forest/sample.js';
import type { Job } from '../job.js';
import { dealRows } from '../selection/folds.js';
import { type StoredMargin, fitMargins } from './fit-margin.js';
import { type StoredGaussian, withUnitVariances } from './gaussian.js';
import { Margin } from './margin.js';

/** Of the usual bandwidth, which blurs strong dependence. A tie goes to the first. */
const BANDWIDTH_FACTORS = [1, 1.4, 0.7, 0.5, 0.35, 0.25];

export interface StoredLink {
  readonly parent: number;
  readonly child: number;
  readonly bandwidth: number;
  /** The pairs of cells that hold rows, and how many. */
  readonly cells: number[];
  readonly counts: number[];
}

/** The density of one group, or of all rows. */
export interface Part {
  readonly n: number;
  readonly margins: StoredMargin[];
  readonly links: StoredLink[];
  readonly gaussian: StoredGaussian | null;
}

/** For each branch, the one under which each half of the rows best predicts the other. */
async function chooseBandwidths(job: Job, scores: Columns, forest: readonly Branch[]): Promise<number[]> {
  const { density } = job.engine.host;
  const keys = keysOfBranches(forest, scores.length);
  const pairs = pairsOfKeys(keys, scores.length);
  const halves = (await dealRows(job, scores[0].length, 2)).map((rows) =>
    scores.map((column) => pickValues(column, rows)),
  );
  const [usual, usualInHalf] = [bandwidthFor(scores), bandwidthFor(halves[0])];
  const best = keys.map(() => ({ gain: -Infinity, factor: 1 }));
  for (const factor of BANDWIDTH_FACTORS) {
    const forth = await density.heldOutGains(halves[0], halves[1], pairs, factor * usualInHalf);
    const back = await density.heldOutGains(halves[1], halves[0], pairs, factor * usualInHalf);
    forth.forEach((gain, e) => {
      if (gain + back[e] > best[e].gain) best[e] = { gain: gain + back[e], factor };
    });
  }
  const factors = new Map(keys.toSorted((a, b) => a - b).map((key, e) => [key, best[e].factor]));
  return keys.map((key) => usual * factors.get(key)!);
}

async function countLinks(job: Job, scores: Columns, forest: readonly Branch[]): Promise<StoredLink[]> {
  if (forest.length === 0) return [];
  const bandwidths = await chooseBandwidths(job, scores, forest);
  const links: StoredLink[] = [];
  for (const [e, { parent, child }] of forest.entries()) {
    const table = await job.engine.host.density.countCells(scores[parent], scores[child]);
    const cells = Array.from(table.keys()).filter((cell) => table[cell] > 0);
    links.push({ parent, child, bandwidth: bandwidths[e], cells, counts: cells.map((cell) => table[cell]) });
    await job.breathe();
  }
  return links;
}

export async function estimateParts(job: Job, rows: GraphRows, { samples, structure }: ForestFit): Promise<Part[]> {
  const { host } = job.engine;
  job.begin('estimating the density');
  const all = await rows.cells.toHost();
  const margins = samples.map((): StoredMargin[] => []);
  const scores = samples.map((): Float64Array[] => []);
  for (const [j, column] of rows.columns.entries()) {
    const byGroup = samples.map(({ cells }) => cells[j]);
    for (const [group, margin] of fitMargins(host, column, all[j], byGroup).entries()) {
      margins[group].push(margin);
      scores[group].push(new Margin(host, margin).place(byGroup[group]).scores);
    }
    await job.breathe((j + 1) / all.length);
  }
  const gaussian = structure.gaussian && (await withUnitVariances(host, structure.gaussian));
  if (structure.gaussian !== null && gaussian === null) throw noSolution(null);
  const parts: Part[] = [];
  for (const [group, { n }] of samples.entries())
    parts.push({
      n,
      margins: margins[group],
      links: await countLinks(job, scores[group], structure.forests[group]),
      gaussian,
    });
  return parts;
}
