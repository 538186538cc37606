// Streams the correlations of all pairs through a threshold, a tile at a time.
import { BYTES_PER_CELL } from '../../kernels/memory.js';
import { CORRELATIONS } from '../correlation/estimators.js';
import { CORRELATION_LIMIT, softenClamps } from '../correlation/latent.js';
import { type Variables, variablesAt } from '../data/variables.js';
import { type Job, silenced } from '../job.js';
import { type PairwiseCorrelation, TILE_WIDTH } from './route.js';
import { type Tile, coverPairs } from './tiles.js';

const MOST_TILE_BYTES = 2 ** 30;

export interface StrongPairs {
  /** As in kernels/pairs.ts, among all columns. */
  readonly keys: Float64Array;
  readonly values: Float64Array;
  /** The rows behind each value, or null if that is all of them. */
  readonly shared: Float64Array | null;
}

export interface Sieve {
  /** Pairs that are weaker in absolute value are passed over. It may rise. */
  readonly floor: number;
  add(pairs: StrongPairs): void;
}

export interface Scan {
  readonly correlation: PairwiseCorrelation;
  /** Treat clamped estimates as a graph does. */
  readonly softens: boolean;
  readonly width?: number;
}

type Columns = Omit<Variables, 'ranks'>;

async function scanTile(job: Job, all: Columns, tile: Tile, scan: Scan, floor: number): Promise<StrongPairs> {
  const { engine } = job;
  const variables = await variablesAt(job, all, tile.members);
  const pointwise = await CORRELATIONS[scan.correlation](job, variables, {});
  let matrix = pointwise.values;
  let pairs = await engine.findPairs(matrix, floor, Infinity);
  let values = await engine.readPairs(matrix, pairs);
  if (scan.softens && values.some((value) => Math.abs(value) >= CORRELATION_LIMIT)) {
    matrix = await softenClamps(job, variables, pointwise);
    pairs = await engine.findPairs(matrix, floor, Infinity);
    values = await engine.readPairs(matrix, pairs);
  }
  const shared = pointwise.shared && (await engine.readPairs(pointwise.shared, pairs));
  engine.release(variables.ranks, matrix, pointwise.tau, pointwise.shared);

  const { members, owns } = tile;
  const isOwn = (_: number, e: number): boolean => owns(members[pairs.sources[e]], members[pairs.targets[e]]);
  const keys = values.map((_, e) => members[pairs.sources[e]] * all.columns.length + members[pairs.targets[e]]);
  return { keys: keys.filter(isOwn), values: values.filter(isOwn), shared: shared && shared.filter(isOwn) };
}

export async function scanPairs(job: Job, all: Columns, scan: Scan, sieve: Sieve): Promise<void> {
  const width = scan.width ?? Math.min(TILE_WIDTH, Math.floor(MOST_TILE_BYTES / (BYTES_PER_CELL * all.cells.n)));
  const { count, tiles } = coverPairs(all.columns.length, width);
  let done = 0;
  for (const tile of tiles) {
    job.report('correlating tile by tile', done++ / count);
    if (tile.members.length > 1) sieve.add(await scanTile(silenced(job), all, tile, scan, sieve.floor));
  }
}
