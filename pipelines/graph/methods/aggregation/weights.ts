// How the second half of the rows, and the prior, weigh the graphs that are fitted to the first.
import type { Pairs } from '../../../../kernels/contract.js';
import type { GraphWeights } from '../../../../kernels/search.js';
import { entriesAt, noiseFactor } from '../tree-model.js';
import type { Half } from './halves.js';

/** The prior of a graph with s edges on p columns is (s / (e p (p - 1)))^s. */
function logPriors(candidates: number, columns: number): Float64Array {
  const logPairs = Math.log(columns * (columns - 1));
  return Float64Array.from({ length: candidates + 1 }, (_, s) => (s === 0 ? 0 : s * (Math.log(s) - 1 - logPairs)));
}

/** What a useless edge gains by chance grows with its noise, and so must the prior's charge of about log p(p - 1). */
function noiseCharges({ sources, targets }: Pairs, halves: readonly Half[]): Float64Array {
  const { length: columns } = halves[0].evidence.columns;
  return Float64Array.from(sources, (j, e) => {
    const factor = Math.max(1, ...halves.map(({ evidence }) => noiseFactor(evidence, j, targets[e])));
    return (factor - 1) * Math.log(columns * (columns - 1));
  });
}

export function weighGraphs(candidates: Pairs, fitted: Half, judged: Half, cutoff: number): GraphWeights {
  return {
    candidates,
    fitted: fitted.matrix,
    judged: entriesAt(judged.matrix, candidates).map((r) => (Math.abs(r) < cutoff ? 0 : r)),
    rows: judged.evidence.n,
    priors: logPriors(candidates.sources.length, fitted.evidence.columns.length),
    charges: noiseCharges(candidates, [fitted, judged]),
  };
}
