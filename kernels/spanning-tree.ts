import type { Pairs } from './contract.js';
import { DisjointSets } from './disjoint-sets.js';

export interface Branch {
  /** The node that was in the tree first. */
  readonly parent: number;
  readonly child: number;
  readonly weight: number;
}

/**
 * The maximum spanning forest of a symmetric matrix (Prim 1957), in O(size^2). A weight of -Infinity forbids a pair, and
 * a tie goes to the earlier node. Each branch comes after the one that leads to its parent.
 */
export function spanningForest(weights: Float64Array, size: number): Branch[] {
  const branches: Branch[] = [];
  const outside = Int32Array.from({ length: size }, (_, node) => node);
  const links = new Float64Array(size).fill(-Infinity);
  const parents = new Int32Array(size);
  for (let count = size, next = 0; count > 0;) {
    const child = outside[next];
    outside.copyWithin(next, next + 1, count--);
    if (links[child] > -Infinity) branches.push({ parent: parents[child], child, weight: links[child] });
    let best = -Infinity;
    next = 0;
    for (let place = 0; place < count; place++) {
      const node = outside[place];
      if (weights[child * size + node] > links[node]) {
        links[node] = weights[child * size + node];
        parents[node] = child;
      }
      if (links[node] > best) {
        best = links[node];
        next = place;
      }
    }
  }
  return branches;
}

/** 1 for the edges of a sparse graph that make its maximum spanning forest (Kruskal 1956). A tie goes to the earlier edge. */
export function markSpanningEdges({ sources, targets }: Pairs, weights: Float64Array, size: number): Uint8Array {
  const trees = new DisjointSets(size);
  const isSpanning = new Uint8Array(sources.length);
  for (const e of Array.from(sources.keys()).toSorted((a, b) => weights[b] - weights[a])) {
    isSpanning[e] = Number(trees.root(sources[e]) !== trees.root(targets[e]));
    trees.join(sources[e], targets[e]);
  }
  return isSpanning;
}
