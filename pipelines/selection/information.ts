// Information criteria: the misfit of a graph plus a charge for each edge.
import type { Pairs, PrecisionFit } from '../../kernels/contract.js';
import type { Scorer, SelectionContext } from './criteria.js';

/** -2 log-likelihood for one row, without its constant. */
function misfit({ trace, logDeterminant }: PrecisionFit): number {
  return trace - logDeterminant;
}

function extendedCharge(rows: number, columns: number, gamma: number): number {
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

function isSameGraph(first: Pairs, second: Pairs): boolean {
  if (first.sources.length !== second.sources.length) return false;
  return first.sources.every((source, e) => source === second.sources[e] && first.targets[e] === second.targets[e]);
}

/**
 * EBIC at the unpenalised estimate on each graph, so that shrinkage does not push the choice towards small penalties,
 * and with each edge charged in proportion to the variance of its estimate.
 */
export function refit({ evidence, fitter, settings }: SelectionContext): Scorer {
  const charge = extendedCharge(evidence.n, evidence.columns.length, settings.gamma);
  let last: PrecisionFit | null = null;
  return async (penalised) => {
    const fit = last !== null && isSameGraph(last, penalised) ? last : await fitter.refit(penalised);
    last = fit;
    if (fit === null) return null;
    const noisyEdges = fit.sources.reduce((sum, source, e) => sum + evidence.noiseOf(source, fit.targets[e]), 0);
    return {
      score: evidence.n * misfit(fit) + charge * noisyEdges,
      fit,
      residual: Math.max(fit.residual, penalised.residual),
    };
  };
}
