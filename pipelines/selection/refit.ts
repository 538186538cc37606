// The default criterion: EBIC at the unpenalised estimate on each graph, so that shrinkage does not push the choice
// towards small penalties, and with each edge charged in proportion to the variance of its estimate.
import type { Pairs } from '../../kernels/contract.js';
import { isSameGraph, keepPairs, rememberLastGraph } from '../../kernels/pairs.js';
import type { GraphFit, Refit } from '../graph/estimator.js';
import type { Scored, Scorer, SelectionContext } from './criteria.js';
import { extendedCharge } from './information.js';

/** An edge that earns less than this share of its charge is dropped. A full share would thin out true cliques. */
const LEAST_EARNING = 0.5;

export function refit({ data, fitter, settings }: SelectionContext): Scorer {
  const { n, columns } = data;
  const baseCharge = extendedCharge(n, columns.length, settings.gamma);
  const scoreOf = ({ charges, misfit }: Refit): number =>
    charges.reduce((sum, charge) => sum + baseCharge * charge, n * misfit);

  // Noisy pairs enter the path early. Without pruning, their charges would hide the good edges that come after them.
  function prunings(whole: Refit): Pairs[] {
    const earns = (e: number): boolean => n * whole.gains[e] > LEAST_EARNING * baseCharge * whole.charges[e];
    return [keepPairs(whole, earns), keepPairs(whole, (e) => earns(e) && !whole.isFragile?.[e])];
  }

  async function refitAndPrune(graph: GraphFit): Promise<Scored | null> {
    const whole = await fitter.refit!(graph);
    if (whole === null) return null;
    let best = { score: scoreOf(whole), fit: whole };
    let previous: Pairs = whole;
    for (const pruned of prunings(whole)) {
      const fit = isSameGraph(pruned, previous) ? null : await fitter.refit!(pruned);
      previous = pruned;
      if (fit === null) continue;
      const score = scoreOf(fit);
      if (score < best.score) best = { score, fit };
    }
    return { ...best, residual: Math.max(graph.residual, best.fit.residual) };
  }

  return rememberLastGraph(refitAndPrune);
}
