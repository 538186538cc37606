import { DataError } from '../../kernels/errors.js';
import type { Edge } from '../graph/estimate.js';

type EdgeList = readonly (Pick<Edge, 'source' | 'target'> | readonly string[])[];

/** A list of edges or of pairs of names, or a result that has one. */
export type HasEdges = EdgeList | { readonly edges: EdgeList };

export interface Recovery {
  readonly truePositives: number;
  readonly falsePositives: number;
  readonly falseNegatives: number;
  /** The share of found edges that are true; 1 if none was found. */
  readonly precision: number;
  /** The share of true edges that were found; 1 if there is none. */
  readonly recall: number;
  /** The harmonic mean of the two. */
  readonly f1: number;
}

export function pairsOfNames(graph: HasEdges): string[][] {
  const edges: unknown = Array.isArray(graph) ? graph : (graph as { edges?: unknown } | null)?.edges;
  const pairs = Array.isArray(edges)
    ? edges.map((edge) => (Array.isArray(edge) ? edge : [edge?.source, edge?.target]))
    : null;
  if (!pairs?.every((pair) => pair.length === 2 && !pair.includes(undefined))) {
    throw new DataError(
      'bad-data',
      'A graph must be a list of edges, each with a source and a target, or a result with `edges`.',
    );
  }
  return pairs.map((pair) => pair.map(String).toSorted());
}

function edgeKeys(graph: HasEdges): Set<string> {
  return new Set(pairsOfNames(graph).map((pair) => JSON.stringify(pair)));
}

/**
 * How well a found graph matches the true one. Direction and weight are ignored.
 *
 * @example
 * const truth = await simulate();
 * const { f1 } = scoreRecovery(await fitGraph(truth.table), truth);
 */
export function scoreRecovery(found: HasEdges, truth: HasEdges): Recovery {
  const [foundKeys, trueKeys] = [edgeKeys(found), edgeKeys(truth)];
  const truePositives = [...foundKeys].filter((key) => trueKeys.has(key)).length;
  const shareOf = (total: number): number => (total === 0 ? 1 : truePositives / total);
  return {
    truePositives,
    falsePositives: foundKeys.size - truePositives,
    falseNegatives: trueKeys.size - truePositives,
    precision: shareOf(foundKeys.size),
    recall: shareOf(trueKeys.size),
    f1: shareOf((foundKeys.size + trueKeys.size) / 2),
  };
}
