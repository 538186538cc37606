// How often each pair is an edge among resamples.
import { sumOf } from '../../kernels/small-vectors.js';
import type { NamedPair, Resampled, Resampler } from './resampler.js';
import type { Resample } from './tasks.js';

export interface EdgeFrequency extends NamedPair {
  /** The share of the resamples whose graph has this edge. */
  readonly frequency: number;
}

export interface Subsamples extends Resampled {
  /** In each subsample. */
  readonly rows: number;
  /** The bound on the instability for 'stars', and on an edge's frequency for 'stability'. */
  readonly threshold: number;
  /** Every pair that is an edge in some subsample at the chosen penalty, the most frequent first. */
  readonly edges: readonly EdgeFrequency[];
}

export function countKeys(graphs: readonly (readonly number[])[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const keys of graphs) for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

export function listFrequencies(resampler: Resampler, graphs: readonly (readonly number[])[]): EdgeFrequency[] {
  return [...countKeys(graphs)]
    .toSorted(([firstKey, first], [secondKey, second]) => second - first || firstKey - secondKey)
    .map(([key, count]) => ({ ...resampler.pairAt(key), frequency: count / graphs.length }));
}

/** The weights that each pair has where it is an edge. */
export function weightsByKey(resamples: readonly Resample[]): Map<number, number[]> {
  const byKey = new Map<number, number[]>();
  for (const { keys, weights } of resamples) {
    keys.forEach((key, e) => {
      const seen = byKey.get(key);
      if (seen === undefined) byKey.set(key, [weights[e]]);
      else seen.push(weights[e]);
    });
  }
  return byKey;
}

/** A pair counts as 0 where it is no edge. */
export function meanWeight(weights: readonly number[], count: number): number {
  return sumOf(weights) / count;
}
