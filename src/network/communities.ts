import { createRequire } from 'node:module';
import type { Link } from './nodes.js';

// Both packages describe their CommonJS exports as ES defaults, which an import cannot type.
const require = createRequire(import.meta.url);
const Graph = require('graphology') as typeof import('graphology').default;
const louvain = require('graphology-communities-louvain') as typeof import('graphology-communities-louvain').default;

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** A large graph gets fewer runs, within this many edges in all. */
const RUNS = { most: 20, edges: 50_000 };

/** Each run visits the nodes in an order of its own, which needs no seed. */
function search(links: readonly Link[], run: number): { communities: Record<string, number>; modularity: number } {
  const graph = new Graph({ type: 'undirected' });
  const turnOf = (node: number): number => (node * (run + 1) * GOLDEN_RATIO) % 1;
  const nodes = new Set(links.flatMap(({ source, target }) => [source, target]));
  for (const node of [...nodes].toSorted((a, b) => turnOf(a) - turnOf(b))) graph.addNode(`n${node}`);
  for (const { source, target, weight } of links)
    graph.mergeEdge(`n${source}`, `n${target}`, { weight: Math.abs(weight) });
  return louvain.detailed(graph, { randomWalk: false });
}

/** The highest modularity of several runs of Louvain (Blondel et al. 2008), on the absolute weights. */
export function findCommunities(count: number, given: readonly Link[]): (number | null)[] {
  const links = given
    .filter(({ weight }) => weight !== 0)
    .toSorted((a, b) => a.source - b.source || a.target - b.target);
  const runs = Array.from({ length: Math.min(RUNS.most, Math.ceil(RUNS.edges / links.length)) }, (_, run) =>
    search(links, run),
  );
  const found = runs.reduce((best, run) => (run.modularity > best.modularity + 1e-12 ? run : best)).communities;
  const raw = Array.from({ length: count }, (_, node) => found[`n${node}`] as number | undefined);
  const sizes = new Map<number, number>();
  for (const community of raw) if (community !== undefined) sizes.set(community, (sizes.get(community) ?? 0) + 1);
  const ranks = new Map([...sizes].toSorted((a, b) => b[1] - a[1]).map(([community], rank) => [community, rank + 1]));
  return raw.map((community) => (community === undefined ? null : ranks.get(community)!));
}
