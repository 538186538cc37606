// Information criteria: the misfit of a graph plus a charge for each edge.
import type { PrecisionFit } from '../../kernels/contract.js';
import type { Scorer, SelectionContext } from './criteria.js';

/** -2 log-likelihood for one row, without its constant. */
export function misfit({ trace, logDeterminant }: PrecisionFit): number {
  return trace - logDeterminant;
}

export function extendedCharge(rows: number, columns: number, gamma: number): number {
  return Math.log(rows) + 4 * gamma * Math.log(columns);
}

/** Foygel and Drton (2010). */
export function ebic({ evidence, settings }: SelectionContext): Scorer {
  const n = evidence.meanSharedRows;
  const charge = extendedCharge(Math.max(n, 3), evidence.columns.length, settings.gamma);
  return async (fit) => ({ score: n * misfit(fit) + charge * fit.values.length, fit, residual: fit.residual });
}

/** Fan et al. (2017). */
export function hbic({ evidence }: SelectionContext): Scorer {
  const n = Math.max(evidence.meanSharedRows, 3);
  const charge = (Math.log(Math.log(n)) * Math.log(evidence.columns.length)) / n;
  return async (fit) => ({ score: misfit(fit) + charge * fit.values.length, fit, residual: fit.residual });
}
