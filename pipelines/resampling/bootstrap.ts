// The nonparametric bootstrap of edge weights (Epskamp, Borsboom and Fried 2018).
import { keysOfPairs } from '../../kernels/pairs.js';
import type { GraphFit } from '../graph/estimator.js';
import type { Finished, Task } from '../tasks/task.js';
import { type EdgeFrequency, meanWeight, weightsByKey } from './frequencies.js';
import type { Resampled, Resampler } from './resampler.js';
import { centralInterval } from './statistics.js';
import type { Resample } from './tasks.js';

export interface EdgeInterval extends EdgeFrequency {
  /** In the graph of all rows; 0 if it is no edge there. */
  readonly weight: number;
  /** These three count a weight of 0 for each sample without the edge. */
  readonly mean: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Bootstrap extends Resampled {
  readonly coverage: number;
  /** The penalty that all samples were fitted with, or null if each chose its own. */
  readonly lambda: number | null;
  /** Every pair that is an edge in the graph or in some sample: the strongest first, and then the most frequent. */
  readonly edges: readonly EdgeInterval[];
}

export function bootstrapTasks(resampler: Resampler, lambda: number): Task[] {
  return Array.from({ length: resampler.plan.settings.bootstrap ?? 0 }, (_, index) =>
    resampler.refit('bootstrap', index, resampler.data.n, lambda),
  );
}

export function summariseBootstrap(
  resampler: Resampler,
  { lambda, fit }: { lambda: number; fit: GraphFit },
  { results, failures }: Finished<Resample>,
): Bootstrap {
  const { coverage } = resampler.plan.settings;
  const resamples = results.map(({ value }) => value);
  const account = resampler.account('bootstrap', resamples, failures);
  const { count } = account;
  if ((count + 1) * (1 - coverage) < 2 - 1e-9) {
    const problem = `${count} bootstrap samples are too few for a \`coverage\` of ${coverage}, so the intervals are their range.`;
    resampler.job.warn('few-resamples', `${problem} Raise \`bootstrap\`; 1000 is usual.`);
  }

  const original = new Map(
    Array.from(keysOfPairs(fit, resampler.data.names.length), (key, e) => [key, fit.weights[e]]),
  );
  const byKey = weightsByKey(resamples);
  const edges = [...new Set([...original.keys(), ...byKey.keys()])].map((key) => {
    const weights = byKey.get(key) ?? [];
    return {
      ...resampler.pairAt(key),
      weight: original.get(key) ?? 0,
      mean: meanWeight(weights, count),
      ...centralInterval(weights, coverage, count - weights.length),
      frequency: weights.length / count,
    };
  });
  return {
    ...account,
    coverage,
    lambda: resampler.heldPenalty(lambda),
    edges: edges.toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight) || b.frequency - a.frequency),
  };
}
