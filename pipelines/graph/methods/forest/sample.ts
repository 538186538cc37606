// The rows that one forest is learnt from, and the information of their pairs.
import { CELL_WIDTH, type Columns } from '../../../../kernels/density.js';
import { pickValues } from '../../../../kernels/small-vectors.js';
import { countHoles } from '../../../data/table.js';
import { type Job, take } from '../../../job.js';
import { average } from '../../../selection/validation.js';
import type { GraphRows } from '../../graph-data.js';

/** Scores are clipped here, which spares the grid the few rows of the far tails. */
const LARGEST_SCORE = 3;
/** In bandwidths: how far the grid reaches past the scores, and its widest step. */
const GRID = { margin: 3, step: 1.25 };

export interface Sample {
  readonly n: number;
  readonly cells: Columns;
  readonly scores: Columns;
  readonly bandwidth: number;
  /** Of all pairs, less the mean that it has under independence, and at least 0. */
  readonly information: Float64Array;
  /** The same, scaled down for a pair that shares fewer rows than usual, since noise is greater there. */
  readonly evidence: Float64Array;
  /** The rows behind each pair, or null if there are no holes. */
  readonly shared: Float64Array | null;
}

/** The rule of Liu et al. (2011), for scores of variance 1 and the rows that a typical pair shares. */
export function bandwidthFor(scores: Columns): number {
  const n = scores[0].length;
  const observed = scores.reduce((sum, column) => sum + n - countHoles(column), 0) / scores.length;
  return Math.max(CELL_WIDTH, 1.06 * Math.max(1, observed ** 2 / Math.max(1, n)) ** (-1 / 6));
}

async function measurePairs(
  job: Job,
  scores: Columns,
  bandwidth: number,
): Promise<[Float64Array, Float64Array | null]> {
  const { engine } = job;
  const n = scores[0].length;
  const largest = Math.min(LARGEST_SCORE, engine.host.normalQuantile(n / (n + 1)));
  const width = 2 * (largest + GRID.margin * bandwidth);
  const data = await engine.upload(
    scores.map((column) => column.map((score) => 0.5 + Math.max(-largest, Math.min(largest, score)) / width)),
  );
  const { values, shared } = await engine.information(data, {
    kernel: 'gaussian',
    gridSize: 1 + Math.ceil(width / (GRID.step * bandwidth)),
    bandwidths: new Float64Array(scores.length).fill(bandwidth / width),
    marginalBandwidths: null,
  });
  engine.release(data);
  return [await take(job, values), shared && (await take(job, shared))];
}

async function measureSample(job: Job, cells: Columns): Promise<Sample> {
  const { density } = job.engine.host;
  const [size, n] = [cells.length, cells[0].length];
  const scores = await density.normalScores(cells, cells);
  const bandwidth = bandwidthFor(scores);
  if (n < 2) {
    const information = new Float64Array(size * size);
    return { n, cells, scores, bandwidth, information, evidence: information, shared: information };
  }
  const [raw, shared] = await measurePairs(job, scores, bandwidth);
  // Without this, noise would rank the pairs with few shared rows or many levels first.
  const freedoms = await density.degreesOfFreedom(scores, bandwidth);
  const information = raw.map((value, entry) => {
    const freedom = freedoms[Math.floor(entry / size)] * freedoms[entry % size];
    const rows = shared?.[entry] ?? n;
    return rows < 2 || freedom === 0 ? 0 : Math.max(0, value - freedom / (2 * rows));
  });
  const usual = Math.max(1, average(shared ?? [n]));
  const evidence = shared?.map((rows, entry) => information[entry] * Math.min(1, rows / usual)) ?? information;
  return { n, cells, scores, bandwidth, information, evidence, shared };
}

export async function measureSamples(job: Job, parts: readonly Columns[]): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const cells of parts) samples.push(await measureSample(job, cells));
  return samples;
}

/** The cells of each group, or of the one table, on the given rows or on all. */
export async function cellsByGroup({ cells, groups }: GraphRows, rows?: Int32Array): Promise<Columns[]> {
  const columns = await cells.toHost();
  const on = (some: Int32Array): Columns => columns.map((column) => pickValues(column, some));
  if (groups === null) return [rows ? on(rows) : columns];
  const members = groups.labels.map((): number[] => []);
  for (const row of rows ?? groups.codes.keys()) members[groups.codes[row]].push(row);
  return members.map((some) => on(Int32Array.from(some)));
}

/** Over the groups, by their rows. That of the information is the information given the group. */
export function pooled(samples: readonly Sample[], measure: 'information' | 'evidence'): Float64Array {
  if (samples.length === 1) return samples[0][measure];
  const n = samples.reduce((sum, sample) => sum + sample.n, 0);
  return samples[0].information.map((_, entry) =>
    samples.reduce((sum, sample) => sum + (sample.n / n) * sample[measure][entry], 0),
  );
}
