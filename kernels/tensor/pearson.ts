// Pearson correlations on the observations that each pair shares, from matrix products. Where those would cancel in
// float32, the host settles the pair in float64.
import { standardiseRows } from '../cpu/pearson.js';
import { upload } from '../cpu/transfer.js';
import { dot } from '../small-vectors.js';
import type { DeviceArray } from './arena.js';
import { type Context, HostMatrix, type ResidentMatrix, type TensorMatrix } from './matrix.js';
import { findPairs, writePairs } from './pairs.js';
import { UNPROVED } from './series.js';

export interface PairArrays {
  readonly values: DeviceArray;
  readonly shared: DeviceArray | null;
}

interface Rows {
  readonly hasHoles: boolean;
  readonly isSpearman: boolean;
  /** The data in float64, if the host has it. */
  readonly source?: readonly Float64Array[];
}

/** NaN if either does not vary where both are present. */
function exactCorrelation(first: ArrayLike<number>, second: ArrayLike<number>): number {
  const shared: number[] = [];
  for (let i = 0; i < first.length; i++) if (!Number.isNaN(first[i]) && !Number.isNaN(second[i])) shared.push(i);
  const [x, y] = [first, second].map((values) => {
    const steps = Float64Array.from(shared, (i) => values[i] - values[shared[0]]);
    const largest = steps.reduce((most, step) => Math.max(most, Math.abs(step)), 0);
    const mean = steps.reduce((sum, step) => sum + step / largest, 0) / steps.length;
    return steps.map((step) => step / largest - mean);
  });
  return Math.max(-1, Math.min(1, dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y))));
}

async function settle(
  context: Context,
  { values, shared }: PairArrays,
  data: DeviceArray,
  rows: Rows,
): Promise<PairArrays> {
  const pairs = await findPairs(context, values, UNPROVED, UNPROVED);
  if (pairs.sources.length === 0) return { values, shared };
  const [, length] = data.shape;
  const cells = rows.source ? null : await context.ops.read(data);
  const rowOf = (j: number): ArrayLike<number> => rows.source?.[j] ?? cells!.subarray(j * length, (j + 1) * length);
  const exact = new Float64Array(pairs.sources.length);
  for (const [pair, j] of pairs.sources.entries()) {
    if (context.space.pace.isDue) await context.space.pace.pause();
    const r = exactCorrelation(rowOf(j), rowOf(pairs.targets[pair]));
    exact[pair] = rows.isSpearman ? 2 * Math.sin((Math.PI * r) / 6) : r;
  }
  const hasNoEstimate = (_: number, pair: number): boolean => Number.isNaN(exact[pair]);
  const unseen = { sources: pairs.sources.filter(hasNoEstimate), targets: pairs.targets.filter(hasNoEstimate) };
  return {
    values: await writePairs(
      context,
      values,
      pairs,
      exact.map((r) => r || 0),
    ),
    shared: await writePairs(context, shared!, unseen, new Float64Array(unseen.sources.length)),
  };
}

export async function correlateRows(context: Context, data: DeviceArray, rows: Rows): Promise<PairArrays> {
  const { ops } = context;
  const { hasHoles, isSpearman } = rows;
  const { centred, squares, present } = await ops.standardise(data);
  const products = await ops.multiply(centred, centred, { transposeRight: true, isSymmetric: true });
  if (!hasHoles) return ops.correlate(products, null, isSpearman);
  const totals = {
    counts: await ops.multiply(present, present, { transposeRight: true, isSymmetric: true }),
    sums: await ops.multiply(centred, present, { transposeRight: true }),
    squares: await ops.multiply(squares, present, { transposeRight: true }),
  };
  return settle(context, await ops.correlate(products, totals, isSpearman), data, rows);
}

/** Centres in float64 first, or float32 would lose the variation about a large mean. */
function uploadCentred({ ops, space }: Context, { source, rows, columns }: HostMatrix): Promise<DeviceArray> {
  return space.scoped(async (temporary) => {
    const grid = await upload(temporary, source);
    await standardiseRows(temporary, grid, null, null);
    const values = new Float32Array(grid.data);
    source.forEach((row, j) => row.forEach((value, i) => Number.isNaN(value) && (values[j * columns + i] = NaN)));
    return ops.upload(values, [rows, columns]);
  });
}

export async function pearson(context: Context, data: TensorMatrix): Promise<PairArrays> {
  const [array, hasHoles] =
    data instanceof HostMatrix
      ? [await uploadCentred(context, data), data.source.some((row) => row.includes(NaN))]
      : [await data.onDevice(), (data as ResidentMatrix).hasHoles];
  return correlateRows(context, array, { hasHoles, isSpearman: false, source: (data as Partial<HostMatrix>).source });
}
