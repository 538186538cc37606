// Streams the correlations of all pairs through a threshold, a tile at a time.
import type { DeviceMatrix, Pairs } from '../../kernels/contract.js';
import { BYTES_PER_CELL } from '../../kernels/memory.js';
import { CORRELATIONS } from '../correlation/estimators.js';
import { CORRELATION_LIMIT, softenClamps, softenTau } from '../correlation/latent.js';
import { type Variables, variablesAt } from '../data/variables.js';
import { type Job, silenced } from '../job.js';
import { type PairwiseCorrelation, TILE_WIDTH } from './route.js';
import { type Tile, coverPairs } from './tiles.js';

const MOST_TILE_BYTES = 2 ** 30;
/** Enough for float32. */
const TAU_ROUNDING = 1e-6;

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

interface Found {
  readonly pairs: Pairs;
  readonly values: Float64Array;
  /** The caller releases them. */
  readonly shared: DeviceMatrix | null;
}

async function findAbove({ engine }: Job, matrix: DeviceMatrix, floor: number): Promise<Omit<Found, 'shared'>> {
  const pairs = await engine.findPairs(matrix, floor, Infinity);
  return { pairs, values: await engine.readPairs(matrix, pairs) };
}

function continuousBridge(tau: number): number {
  return Math.max(-CORRELATION_LIMIT, Math.min(CORRELATION_LIMIT, Math.sin((Math.PI / 2) * tau)));
}

async function findStrong(job: Job, variables: Variables, scan: Scan, floor: number): Promise<Found> {
  const pointwise = await CORRELATIONS[scan.correlation](job, variables, {});
  let matrix = pointwise.values;
  let found = await findAbove(job, matrix, floor);
  if (scan.softens && found.values.some((value) => Math.abs(value) >= CORRELATION_LIMIT)) {
    matrix = await softenClamps(job, variables, pointwise);
    found = await findAbove(job, matrix, floor);
  }
  job.engine.release(matrix, pointwise.tau);
  return { ...found, shared: pointwise.shared };
}

/** Continuous columns share one bridge, so the threshold moves to tau, and only the few pairs above it are inverted. */
async function findStrongContinuous(job: Job, variables: Variables, scan: Scan, floor: number): Promise<Found> {
  const { values: tau, shared } = await job.engine.concordance(variables.ranks);
  const { pairs, values: taus } = await findAbove(
    job,
    tau,
    (2 / Math.PI) * Math.asin(Math.min(1, floor)) - TAU_ROUNDING,
  );
  job.engine.release(tau);
  const values = taus.map(continuousBridge);
  if (scan.softens) {
    const counts = shared && (await job.engine.readPairs(shared, pairs));
    values.forEach((value, e) => {
      if (Math.abs(value) >= CORRELATION_LIMIT)
        values[e] = continuousBridge(softenTau(taus[e], counts?.[e] ?? variables.cells.n));
    });
  }
  return { pairs, values, shared };
}

async function scanTile(job: Job, all: Columns, tile: Tile, scan: Scan, floor: number): Promise<StrongPairs> {
  const { engine } = job;
  const variables = await variablesAt(job, all, tile.members);
  const isContinuous = scan.correlation === 'latent' && variables.columns.every(({ type }) => type === 'continuous');
  const { pairs, values, ...held } = await (isContinuous ? findStrongContinuous : findStrong)(
    job,
    variables,
    scan,
    floor,
  );
  const shared = held.shared && (await engine.readPairs(held.shared, pairs));
  engine.release(variables.ranks, held.shared);

  const { members, owns } = tile;
  const isOwn = (_: number, e: number): boolean =>
    Math.abs(values[e]) >= floor && owns(members[pairs.sources[e]], members[pairs.targets[e]]);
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
