// What the forms of the forest have in common. Each grows its trees for a tuning constant, and a penalty prunes them.
import type { PrecisionFit } from '../../../../kernels/contract.js';
import { pairKey } from '../../../../kernels/pairs.js';
import type { Branch } from '../../../../kernels/spanning-tree.js';
import type { Job } from '../../../job.js';
import type { GraphColumn } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import type { Sample } from './sample.js';

export interface Context {
  readonly job: Job;
  readonly settings: GraphSettings;
  readonly columns: readonly GraphColumn[];
  /** The keys of the `zeros`. */
  readonly forbidden: ReadonlySet<number>;
}

export type Trees = readonly (readonly Branch[])[];

export interface Structure {
  /** One for each sample, weighted by its information, with parents first. */
  readonly forests: Trees;
  /** The blossoms, as one matrix. */
  readonly gaussian: PrecisionFit | null;
}

export interface Growth {
  readonly largestPenalty: number;
  prune(lambda: number): Promise<Structure | null>;
}

export interface Grower {
  /** The growth is good until the next call. */
  grow(tuning: number): Promise<Growth>;
  release?(): void;
}

export interface Form {
  readonly citation: string;
  /** The tuning constants to try for so many columns. A tie goes to the first. */
  tunings(size: number): readonly number[];
  /** Each penalty costs a solve, so the search takes long steps and stops once the score has turned. */
  readonly isCostly: boolean;
  /** There is a sample for each group, or else one. */
  open(context: Context, samples: readonly Sample[]): Promise<Grower>;
}

/** The evidence, with -Infinity for the pairs that can have no edge. */
export function openWeights({ columns, forbidden }: Context, evidence: Float64Array): Float64Array {
  const size = columns.length;
  const weights = evidence.map((value) => (value > 0 ? value : -Infinity));
  for (const key of forbidden) weights[key] = weights[(key % size) * size + Math.floor(key / size)] = -Infinity;
  return weights;
}

export function keysOfBranches(branches: readonly Branch[], size: number): number[] {
  return branches.map(({ parent, child }) => pairKey(parent, child, size));
}

export function countEdges({ forests, gaussian }: Structure): number {
  return forests.reduce((sum, { length }) => sum + length, gaussian?.values.length ?? 0);
}

export function isSameForest(first: readonly Branch[], second: readonly Branch[], size: number): boolean {
  const keys = new Set(keysOfBranches(first, size));
  return first.length === second.length && keysOfBranches(second, size).every((key) => keys.has(key));
}

/** The number of trees that hold each pair, by its key. */
export function countHolders(trees: Trees, size: number): Map<number, number> {
  const holders = new Map<number, number>();
  for (const key of trees.flatMap((tree) => keysOfBranches(tree, size))) holders.set(key, (holders.get(key) ?? 0) + 1);
  return holders;
}

/** A group's evidence counts by its share of the rows, and the groups that hold an edge split the penalty. */
export function thresholded(samples: readonly Sample[], trees: Trees): Growth {
  const size = samples[0].cells.length;
  const n = samples.reduce((sum, sample) => sum + sample.n, 0);
  const holders = countHolders(trees, size);
  const candidates = trees.map((tree, group) =>
    tree.map(({ parent, child }) => {
      const [key, sample] = [pairKey(parent, child, size), samples[group]];
      const worth = sample.evidence[key] * (sample.n / n) * holders.get(key)!;
      return { parent, child, weight: sample.information[key], worth };
    }),
  );
  return {
    largestPenalty: candidates.flat().reduce((most, { worth }) => Math.max(most, worth), 0),
    prune: async (lambda) => ({
      forests: candidates.map((tree) => tree.filter(({ worth }) => worth > lambda)),
      gaussian: null,
    }),
  };
}
