import { createRequire } from 'node:module';

// Both packages describe their CommonJS exports as ES defaults, which an import cannot type.
const require = createRequire(import.meta.url);
const Graph = require('graphology') as typeof import('graphology').default;
const louvain = require('graphology-communities-louvain') as typeof import('graphology-communities-louvain').default;

/** Louvain (Blondel et al. 2008) on the absolute weights, visiting the nodes in order so that no seed is needed. */
export function findCommunities(
  count: number,
  links: readonly { source: number; target: number; weight: number }[],
): (number | null)[] {
  const graph = new Graph({ type: 'undirected' });
  for (const { source, target, weight } of links)
    if (weight !== 0) graph.mergeEdge(source, target, { weight: Math.abs(weight) });
  const found = louvain(graph, { randomWalk: false });
  const raw = Array.from({ length: count }, (_, node) => found[node] as number | undefined);
  const sizes = new Map<number, number>();
  for (const community of raw) if (community !== undefined) sizes.set(community, (sizes.get(community) ?? 0) + 1);
  const ranks = new Map([...sizes].toSorted((a, b) => b[1] - a[1]).map(([community], rank) => [community, rank + 1]));
  return raw.map((community) => (community === undefined ? null : ranks.get(community)!));
}
