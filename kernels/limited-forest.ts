// A heavy forest whose trees have a limited size. The best one is NP-hard to find, so this is the approximation of
// Liu et al. (2011).
import { DisjointSets } from './disjoint-sets.js';
import { pairKey } from './pairs.js';
import { placeOfGreatest } from './small-vectors.js';
import { type Branch, spanningForest } from './spanning-tree.js';

/** Pairs are sorted a band of weights at a time, so that most are ruled out before their turn. */
const BAND = 0.7;

/** Kruskal's forest on the positive weights, without the edges that would lift a degree past the limit. */
async function limitDegrees(
  weights: Float64Array,
  size: number,
  mostDegree: number,
  breathe: (share: number) => Promise<void>,
): Promise<Branch[]> {
  const trees = new DisjointSets(size);
  const degrees = new Int32Array(size);
  const kept = new Float64Array(weights.length).fill(-Infinity);
  const isOpen = (j: number, k: number): boolean =>
    degrees[j] < mostDegree && degrees[k] < mostDegree && trees.root(j) !== trees.root(k);
  for (let floor = Infinity, edges = 0; floor > 0;) {
    const band: number[] = [];
    let next = 0;
    for (let j = 0; j < size; j++) {
      for (let k = j + 1; k < size; k++) {
        const weight = weights[j * size + k];
        if (weight <= next || !isOpen(j, k)) continue;
        if (weight >= floor) band.push(pairKey(j, k, size));
        else next = weight;
      }
    }
    for (const key of band.toSorted((a, b) => weights[b] - weights[a])) {
      const [j, k] = [Math.floor(key / size), key % size];
      if (!isOpen(j, k)) continue;
      trees.join(j, k);
      degrees[j]++;
      degrees[k]++;
      edges++;
      kept[key] = kept[k * size + j] = weights[key];
    }
    floor = BAND * next;
    await breathe(edges / size);
  }
  return spanningForest(kept, size);
}

/** For a parent's piece of 1, 2, ... nodes: the best weight, and the nodes that it takes from the child, 0 if it is cut off. */
function absorb(
  own: Float64Array,
  child: Float64Array,
  weight: number,
  mostNodes: number,
): { best: Float64Array; taken: Int32Array } {
  const best = new Float64Array(Math.min(mostNodes, own.length + child.length)).fill(-Infinity);
  const taken = new Int32Array(best.length);
  const apart = child[placeOfGreatest(child)];
  for (let a = 0; a < own.length; a++) {
    for (let nodes = 0; nodes <= child.length && a + nodes < best.length; nodes++) {
      const total = own[a] + (nodes === 0 ? apart : child[nodes - 1] + weight);
      if (total <= best[a + nodes]) continue;
      best[a + nodes] = total;
      taken[a + nodes] = nodes;
    }
  }
  return { best, taken };
}

/** The heaviest part of a forest in which no tree has more than so many nodes (Lukes 1974). Parents must come first. */
export function cutForest(branches: readonly Branch[], size: number, mostNodes: number): Branch[] {
  const bests: Float64Array[] = Array.from({ length: size }, () => new Float64Array(1));
  const choices = branches.toReversed().map(({ parent, child, weight }) => {
    const { best, taken } = absorb(bests[parent], bests[child], weight, mostNodes);
    bests[parent] = best;
    return taken;
  });
  // The other nodes that each node's piece still has to take from its children.
  const wanted = bests.map(placeOfGreatest);
  return branches.filter(({ parent, child }) => {
    const nodes = choices.pop()![wanted[parent]];
    wanted[parent] -= nodes;
    if (nodes > 0) wanted[child] = nodes - 1;
    return nodes > 0;
  });
}

export async function limitedForest(
  weights: Float64Array,
  size: number,
  mostNodes: number,
  breathe: (share: number) => Promise<void>,
): Promise<Branch[]> {
  return cutForest(await limitDegrees(weights, size, mostNodes, breathe), size, mostNodes);
}
