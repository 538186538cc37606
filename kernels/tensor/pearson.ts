// Pearson correlations on the observations that each pair shares, from matrix products.
import { standardiseRows } from '../cpu/pearson.js';
import { upload } from '../cpu/transfer.js';
import type { DeviceArray } from './arena.js';
import { type Context, HostMatrix, type ResidentMatrix, type TensorMatrix } from './matrix.js';

export interface PairArrays {
  readonly values: DeviceArray;
  readonly shared: DeviceArray | null;
}

export async function correlateRows(
  { ops }: Context,
  data: DeviceArray,
  { hasHoles, isSpearman }: { hasHoles: boolean; isSpearman: boolean },
): Promise<PairArrays> {
  const { centred, squares, present } = await ops.standardise(data);
  const products = await ops.multiply(centred, centred, { transposeRight: true, isSymmetric: true });
  if (!hasHoles) return ops.correlate(products, null, isSpearman);
  const totals = {
    counts: await ops.multiply(present, present, { transposeRight: true, isSymmetric: true }),
    sums: await ops.multiply(centred, present, { transposeRight: true }),
    squares: await ops.multiply(squares, present, { transposeRight: true }),
  };
  return ops.correlate(products, totals, isSpearman);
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
  return correlateRows(context, array, { hasHoles, isSpearman: false });
}
