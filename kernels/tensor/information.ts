import type { InformationPlan } from '../information.js';
import type { DeviceArray } from './arena.js';
import { type Context, HostMatrix, type ResidentMatrix, type TensorMatrix } from './matrix.js';
import type { PairArrays } from './pearson.js';

export interface InformationOps<A extends DeviceArray> {
  /** [variables, variables]. `counts` holds the observations that each pair shares. */
  information(data: A, counts: A, plan: InformationPlan): Promise<A>;
}

function countShared({ arena, ops }: Context, data: DeviceArray): Promise<DeviceArray> {
  return arena.scoped(async () => {
    const { present } = await ops.standardise(data);
    return ops.multiply(present, present, { transposeRight: true, isSymmetric: true });
  });
}

export async function information(context: Context, data: TensorMatrix, plan: InformationPlan): Promise<PairArrays> {
  const { ops } = context;
  const { fill } = ops;
  const hasHoles =
    data instanceof HostMatrix ? data.source.some((row) => row.includes(NaN)) : (data as ResidentMatrix).hasHoles;
  const array = await data.onDevice();
  const shared = hasHoles ? await countShared(context, array) : null;
  const counts = shared ?? (await fill([data.rows, data.rows], data.columns));
  return { values: await ops.information(array, counts, plan), shared };
}
