// The blossoms of a density, as one sparse precision matrix.
import type { SparseSymmetric } from '../../kernels/contract.js';
import type { GaussianPart } from '../../kernels/density.js';
import type { HostSteps } from '../../kernels/host.js';
import { densePrecision } from '../graph/estimate.js';

export interface StoredGaussian {
  readonly sources: number[];
  readonly targets: number[];
  readonly values: number[];
  readonly diagonal: number[];
  readonly logDeterminant: number;
}

export function openGaussianPart({ sources, targets, values, diagonal, logDeterminant }: StoredGaussian): GaussianPart {
  return {
    sources: Int32Array.from(sources),
    targets: Int32Array.from(targets),
    values: Float64Array.from(values),
    diagonal: Float64Array.from(diagonal),
    logDeterminant,
  };
}

/** Rescales a precision matrix so that every variance is 1, as in a copula. Null unless it is positive definite. */
export async function withUnitVariances(host: HostSteps, precision: SparseSymmetric): Promise<StoredGaussian | null> {
  const { sources, targets, values, diagonal } = precision;
  const dense = densePrecision(precision, Array.from(diagonal, String)).data;
  const [root, covariance] = [await host.cholesky(dense), await host.invert(dense)];
  if (root === null || covariance === null) return null;
  const deviations = diagonal.map((_, j) => Math.sqrt(covariance[j * (diagonal.length + 1)]));
  const logPivots = deviations.map((deviation, j) => 2 * Math.log(deviation * root[j * (diagonal.length + 1)]));
  return {
    sources: [...sources],
    targets: [...targets],
    values: Array.from(values, (value, e) => value * deviations[sources[e]] * deviations[targets[e]]),
    diagonal: Array.from(diagonal, (value, j) => value * deviations[j] ** 2),
    logDeterminant: logPivots.reduce((sum, logPivot) => sum + logPivot, 0),
  };
}
