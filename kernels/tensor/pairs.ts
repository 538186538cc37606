// Finds and writes pairs in a symmetric matrix without bringing it to the host.
import type { Pairs } from '../contract.js';
import type { DeviceArray } from './arena.js';
import { narrow, readResult } from './matrix.js';
import type { TensorDevice } from './ops.js';

export async function findPairs(device: TensorDevice, matrix: DeviceArray, low: number, high: number): Promise<Pairs> {
  const locate = (width: number): Promise<Float32Array> =>
    readResult(device, () => device.ops.locate(matrix, narrow(low), narrow(high), width));
  const counts = await locate(0);
  const width = counts.reduce((most, count) => Math.max(most, count));
  const lists = width > 0 ? await locate(width) : counts;
  const total = counts.reduce((sum, count) => sum + count);
  const pairs = { sources: new Int32Array(total), targets: new Int32Array(total) };
  for (let j = 0, first = 0; j < counts.length; first += counts[j++]) {
    pairs.sources.fill(j, first, first + counts[j]);
    pairs.targets.set(lists.subarray(j * (width + 1) + 1).subarray(0, counts[j]), first);
  }
  return pairs;
}

export function positionsOf({ sources, targets }: Pairs, size: number): Int32Array {
  return sources.map((j, pair) => j * size + targets[pair]);
}

export function writePairs(
  { ops }: TensorDevice,
  matrix: DeviceArray,
  pairs: Pairs,
  values: Float64Array,
): Promise<DeviceArray> {
  const [size] = matrix.shape;
  const mirrored = { sources: pairs.targets, targets: pairs.sources };
  return ops.overwrite(matrix, [...positionsOf(pairs, size), ...positionsOf(mirrored, size)], [...values, ...values]);
}
