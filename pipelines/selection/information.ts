// Information criteria: the misfit of a graph plus a charge for each edge.
import type { Scorer, SelectionContext } from './criteria.js';

export function extendedCharge(rows: number, columns: number, gamma: number): number {
  return Math.log(rows) + 4 * gamma * Math.log(columns);
}

/** Foygel and Drton (2010). */
export function ebic({ data, fitter, settings }: SelectionContext): Scorer {
  const n = fitter.sharedRows;
  const perParameter = Math.log(Math.max(n, 3));
  const perEdge = 4 * settings.gamma * Math.log(data.columns.length);
  return async (fit) => ({
    score: n * fit.misfit + perParameter * fit.parameters + perEdge * fit.weights.length,
    fit,
    residual: fit.residual,
  });
}

/** Fan et al. (2017). */
export function hbic({ data, fitter }: SelectionContext): Scorer {
  const n = Math.max(fitter.sharedRows, 3);
  const charge = (Math.log(Math.log(n)) * Math.log(data.columns.length)) / n;
  return async (fit) => ({ score: fit.misfit + charge * fit.parameters, fit, residual: fit.residual });
}
