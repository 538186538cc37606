// The default criterion: EBIC at the unpenalised estimate on each graph, so that shrinkage does not push the choice
// towards small penalties, and with each edge charged in proportion to the variance of its estimate.
import type { Pairs, PrecisionFit } from '../../kernels/contract.js';
import type { Scored, Scorer, SelectionContext } from './criteria.js';
import { edgeNoise } from './edge-noise.js';
import { extendedCharge, misfit } from './information.js';

/** An edge that earns less than this share of its charge is dropped. A full share would thin out true cliques. */
const LEAST_EARNING = 0.5;

/**
 * The most that the misfit can rise without an edge: its rise when only the two diagonal entries may adapt. With R the
 * pair's 2 x 2 correlations, that is the least tr(R K) - log det(R K) - 2 over the K that differ from the inverse of R
 * by -entry off the diagonal.
 */
function lossWithout(r: number, entry: number): number {
  const offDiagonal = -r / (1 - r * r) - entry;
  const diagonal = (1 + Math.sqrt(1 + 4 * offDiagonal ** 2)) / 2;
  return 2 * (diagonal + r * offDiagonal - 1) - Math.log(diagonal * (1 - r * r));
}

function isSameGraph(first: Pairs, second: Pairs): boolean {
  if (first.sources.length !== second.sources.length) return false;
  return first.sources.every((source, e) => source === second.sources[e] && first.targets[e] === second.targets[e]);
}

export function refit({ evidence, fitter, settings }: SelectionContext): Scorer {
  const { n, columns } = evidence;
  const baseCharge = extendedCharge(n, columns.length, settings.gamma);
  const scoreOf = (fit: PrecisionFit): number =>
    edgeNoise(fit, evidence).reduce((sum, { factor }) => sum + baseCharge * factor, n * misfit(fit));

  // Noisy pairs enter the path early. Without pruning, their charges would hide the good edges that come after them.
  function prunings(whole: PrecisionFit): Pairs[] {
    const noise = edgeNoise(whole, evidence);
    const earns = (e: number): boolean =>
      n * lossWithout(whole.correlations[e], whole.values[e]) > LEAST_EARNING * baseCharge * noise[e].factor;
    // The bound on the loss is far too high for a fragile edge, whose near copy can stand in for it.
    return [earns, (e: number) => earns(e) && !noise[e].isFragile].map((keeps) => ({
      sources: whole.sources.filter((_, e) => keeps(e)),
      targets: whole.targets.filter((_, e) => keeps(e)),
    }));
  }

  async function refitAndPrune(graph: PrecisionFit): Promise<Scored | null> {
    const whole = await fitter.refit(graph);
    if (whole === null) return null;
    let best = { score: scoreOf(whole), fit: whole };
    let previous: Pairs = whole;
    for (const pruned of prunings(whole)) {
      const fit = isSameGraph(pruned, previous) ? null : await fitter.refit(pruned);
      previous = pruned;
      if (fit === null) continue;
      const score = scoreOf(fit);
      if (score < best.score) best = { score, fit };
    }
    return { ...best, residual: Math.max(graph.residual, best.fit.residual) };
  }

  let last: { graph: Pairs; scored: Scored | null } | undefined;
  return async (graph) => {
    if (last === undefined || !isSameGraph(last.graph, graph)) last = { graph, scored: await refitAndPrune(graph) };
    return last.scored;
  };
}
