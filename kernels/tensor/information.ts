import type { InformationPlan } from '../information.js';
import type { DeviceArray } from './arena.js';
import type { Context, TensorMatrix } from './matrix.js';
import type { PairArrays } from './pearson.js';

export interface InformationOps<_A extends DeviceArray> {}

export async function information(_context: Context, _data: TensorMatrix, _plan: InformationPlan): Promise<PairArrays> {
  throw new Error('Mutual information is not built yet.');
}
