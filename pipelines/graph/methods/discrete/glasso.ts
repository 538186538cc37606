// Algorithm 1 of Loh and Wainwright (2013): the graphical lasso on the features, with a penalty on each pair's block.
import type { PrecisionFit } from '../../../../kernels/contract.js';
import type { DiscreteSolver, Regressions } from '../../../../kernels/discrete.js';
import { ROUNDING } from '../../../correlation/repair.js';
import type { Job } from '../../../job.js';
import { rowsOf } from '../../../labelled-matrix.js';
import type { GraphSettings } from '../../graph-options.js';
import type { Model } from './model.js';

export interface PenalisedSolver {
  readonly device: string;
  solve(lambda: number): Promise<Regressions | null>;
}

function toRegressions(fit: PrecisionFit): Regressions {
  const { sources, targets, values, diagonal, residual, iterations } = fit;
  const regressions = Array.from(diagonal, (entry) => ({
    blocks: new Map<number, Float64Array>(),
    covariance: Float64Array.of(1 / entry),
    precision: Float64Array.of(entry),
    logDeterminant: -Math.log(entry),
  }));
  values.forEach((value, e) => {
    const [j, k] = [sources[e], targets[e]];
    regressions[j].blocks.set(k, Float64Array.of(-value / diagonal[j]));
    regressions[k].blocks.set(j, Float64Array.of(-value / diagonal[k]));
  });
  return { regressions, misfit: fit.trace - fit.logDeterminant, residual, iterations };
}

export async function openGlasso(
  { engine }: Job,
  { covariances }: Model,
  blocks: DiscreteSolver,
  settings: GraphSettings,
): Promise<PenalisedSolver> {
  const { band, factors, leastEigenvalue } = covariances;
  const p = factors.length;
  if (band.starts[p] > p) {
    const isSingular = Math.abs(leastEigenvalue) <= ROUNDING;
    return { device: 'cpu', solve: async (lambda) => (lambda === 0 && isSingular ? null : blocks.glasso(lambda)) };
  }
  // All columns are binary, so a block is one entry.
  const matrix = await engine.upload(rowsOf(band.moments, p));
  const weights = await engine.upload(factors.map((row, column) => row.with(column, 1)));
  const solver = engine.precisionSolver({ ...settings, matrix, weights });
  return {
    device: engine.device,
    async solve(lambda) {
      const fit = await solver.solve(lambda);
      return fit && toRegressions(fit);
    },
  };
}
