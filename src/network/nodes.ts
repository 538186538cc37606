// What a graph says about each of its nodes.
import { OptionError } from '../../kernels/errors.js';
import type { Edge } from '../../pipelines/graph/estimate.js';
import type { WeightKind } from '../../pipelines/graph/estimator.js';

/** A result of `fitGraph`, `graphicalLasso`, `refitGraph` or `simulate`, or such a result read from JSON. */
export interface GraphLike {
  readonly edges: readonly Edge[];
  /** Default 'partial-correlation'. */
  readonly weight?: WeightKind;
  readonly columns?: readonly { readonly name: string; readonly type?: string | null }[];
  readonly precision?: { readonly names: readonly string[] } | null;
}

export interface NodeSummary {
  readonly name: string;
  /** The number of its edges. */
  readonly degree: number;
  /** The sum of their absolute weights. */
  readonly strength: number;
  /** The sum of their signed weights (Robinaugh, Millner and McNally 2016). */
  readonly expectedInfluence: number;
  /** From 1, the largest first. Null for a node without edges. */
  readonly community: number | null;
}

export interface Link {
  readonly source: number;
  readonly target: number;
  readonly weight: number;
}

export interface Network {
  readonly nodes: readonly NodeSummary[];
  readonly links: readonly Link[];
  /** What the weights are, as a heading. */
  readonly weightName: string;
}

const WEIGHT_NAMES = new Map<WeightKind, string>([
  ['partial-correlation', 'Partial correlation'],
  ['mutual-information', 'Mutual information'],
  ['strength', 'Strength'],
]);

export function nameOfWeights({ weight = 'partial-correlation' }: GraphLike): string {
  return WEIGHT_NAMES.get(weight) ?? 'Weight';
}

export function isGraph(value: unknown): value is GraphLike {
  const { edges } = (value ?? {}) as Partial<GraphLike>;
  const isEdge = (edge: Edge | null): boolean =>
    typeof edge?.source === 'string' && typeof edge.target === 'string' && Number.isFinite(edge.weight);
  return Array.isArray(edges) && edges.every(isEdge);
}

export function namesOf(graph: GraphLike): string[] {
  const known = graph.columns?.map(({ name }) => name) ?? graph.precision?.names ?? [];
  const names = new Set(known);
  for (const { source, target } of graph.edges) names.add(source).add(target);
  return [...names];
}

export function toLinks(edges: readonly Edge[], names: readonly string[]): Link[] {
  const places = new Map(names.map((name, j) => [name, j]));
  return edges.map(({ source, target, weight }) => ({
    source: places.get(source)!,
    target: places.get(target)!,
    weight,
  }));
}

export function strongestOf(links: readonly Link[]): number {
  return links.reduce((most, { weight }) => Math.max(most, Math.abs(weight)), 0) || 1;
}

export async function toNetwork(graph: GraphLike): Promise<Network> {
  const names = namesOf(graph);
  const links = toLinks(graph.edges, names);
  const communities = (await import('./communities.js')).findCommunities(names.length, links);
  const nodes = names.map((name, j) => ({
    name,
    degree: 0,
    strength: 0,
    expectedInfluence: 0,
    community: communities[j],
  }));
  for (const { source, target, weight } of links) {
    for (const node of [nodes[source], nodes[target]]) {
      node.degree++;
      node.strength += Math.abs(weight);
      node.expectedInfluence += weight;
    }
  }
  return { nodes, links, weightName: nameOfWeights(graph) };
}

/**
 * Each column's degree, strength and community in a graph, in the order of the columns.
 *
 * @example
 * const nodes = await describeNodes(await fitGraph(table));
 */
export async function describeNodes(graph: GraphLike): Promise<readonly NodeSummary[]> {
  if (!isGraph(graph))
    throw new OptionError(
      'bad-result',
      'describeNodes needs a graph with edges, such as the awaited result of fitGraph.',
    );
  return (await toNetwork(graph)).nodes;
}

export const NODE_FIELDS = ['name', 'degree', 'strength', 'expectedInfluence', 'community'] as const;
