// From the dependence of all pairs to a graph, by a threshold or by a test of each pair.
import type { Pairs } from '../../../../kernels/contract.js';
import { keepPairs } from '../../../../kernels/pairs.js';
import { triangleFreeGraph } from '../../../../kernels/triangle-free.js';
import type { Job } from '../../../job.js';
import { noSolution } from '../../estimate.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import type { GraphSettings } from '../../graph-options.js';

/** Whether independence gives a pair its dependence more rarely than a standard normal exceeds `z`. */
export type PairTest = (j: number, k: number, z: number) => boolean;

/** What a form of the method has measured. */
export interface Dependence<Fit> {
  /** Of all pairs, from 0 to 1. */
  readonly strengths: Float64Array;
  readonly size: number;
  readonly forbidden: ReadonlySet<number>;
  prepareTest(): Promise<PairTest>;
  estimate(graph: Pairs): Promise<Fit | null>;
}

function largestAllowed({ strengths, size, forbidden }: Dependence<unknown>, below = Infinity): number {
  let largest = 0;
  for (let j = 0; j < size; j++) {
    for (let key = j * (size + 1) + 1; key < (j + 1) * size; key++)
      if (strengths[key] > largest && strengths[key] < below && !forbidden.has(key)) largest = strengths[key];
  }
  return largest;
}

/** The strengths of the pairs that pass at Bonferroni's level, with 0 for the others, and the least that passes. */
async function keepSignificant(
  job: Job,
  { strengths, size, prepareTest }: Dependence<unknown>,
  alpha: number,
): Promise<{ significant: Float64Array; least: number }> {
  job.begin('testing the pairs');
  const isSignificant = await prepareTest();
  const z = -job.engine.host.normalQuantile(alpha / ((size * (size - 1)) / 2));
  const significant = new Float64Array(strengths.length);
  let least = Infinity;
  for (let j = 0; j < size; j++) {
    await job.breathe(1 - (1 - j / size) ** 2);
    for (let k = j + 1; k < size; k++) {
      if (strengths[j * size + k] === 0 || !isSignificant(j, k, z)) continue;
      significant[j * size + k] = strengths[j * size + k];
      least = Math.min(least, strengths[j * size + k]);
    }
  }
  return { significant, least };
}

export function searchFitter<Fit extends GraphFit>(
  job: Job,
  dependence: Dependence<Fit>,
  { alpha, tolerance }: GraphSettings,
): Required<Pick<Fitter<Fit>, 'largestPenalty' | 'fit' | 'choose'>> {
  const { strengths, size, estimate } = dependence;
  let whole: Pairs | undefined;
  return {
    largestPenalty: largestAllowed(dependence),
    // Only stronger pairs decide whether a pair is kept, so one search serves every threshold.
    async fit(lambda) {
      const { sources, targets } = (whole ??= await triangleFreeGraph(dependence, job.breathe));
      return estimate(keepPairs(whole, (e) => strengths[sources[e] * size + targets[e]] > lambda));
    },
    // A pair that fails is not visited. Else a column with a few rows, strongly tied to all by chance, would cut true edges.
    async choose() {
      const { significant, least } = await keepSignificant(job, dependence, alpha);
      job.begin('searching for the graph');
      const fit = await estimate(await triangleFreeGraph({ ...dependence, strengths: significant }, job.breathe));
      const lambda = largestAllowed(dependence, least);
      if (fit === null) throw noSolution(lambda);
      const point = { lambda, edgeCount: fit.weights.length, score: null, converged: fit.residual <= tolerance };
      return { lambda, fit, path: [point] };
    },
  };
}
