// The repairs of Lu, Han and Liu (2016), with the diagonal held at 1. They run on the cpu device.
import type { DeviceMatrix } from '../../kernels/contract.js';
import { plus, dot, extremeOf, scaled } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import type { Repaired } from './repair.js';

async function shrinkAndMeasure(
  { engine }: Job,
  given: Float64Array,
  projected: Float64Array,
  shrink: number,
): Promise<Pick<Repaired, 'matrix' | 'distance' | 'largestChange'>> {
  const shrunk = scaled(projected, 1 - shrink);
  const rows = rowsOf(shrunk, Math.sqrt(shrunk.length));
  rows.forEach((row, j) => (row[j] = 1));
  const change = plus(shrunk, -1, given);
  return {
    matrix: await engine.upload(rows),
    distance: Math.sqrt(dot(change, change)),
    largestChange: Math.abs(extremeOf(change)),
  };
}

export async function repairInMaxNorm(job: Job, pointwise: DeviceMatrix, shrink: number): Promise<Repaired> {
  const given = await job.engine.download(pointwise);
  const { matrix, ...facts } = await job.engine.host.robust.nearestInMaxNorm(given, job.breathe);
  return { ...facts, ...(await shrinkAndMeasure(job, given, matrix, shrink)), lambda: null };
}

export async function repairSparsely(
  job: Job,
  pointwise: DeviceMatrix,
  lambda: number,
  shrink: number,
): Promise<Repaired> {
  const given = await job.engine.download(pointwise);
  const { matrix, ...facts } = await job.engine.host.robust.sparsify(given, lambda, job.breathe);
  return { ...facts, ...(await shrinkAndMeasure(job, given, matrix, shrink)), lowerBound: null, lambda };
}
