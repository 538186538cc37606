// Gaussian belief propagation: eliminating a forest from its leaves creates no new entry.
import type { SparseSymmetric } from '../../../../kernels/contract.js';
import { placeOfGreatest } from '../../../../kernels/small-vectors.js';

export interface Peeling {
  /** The nodes of the forest, each before its parent. */
  readonly order: readonly number[];
  /** The edge from each of them to its parent, or -1 at a root. */
  readonly uplinks: Int32Array;
  /** The given hubs, and then those that had to be added to break every cycle. */
  readonly hubs: readonly number[];
}

/** Takes leaves off the graph. Where only cycles are left, the busiest node becomes a hub, up to `most` hubs in all. */
export function peel({ sources, targets, diagonal }: SparseSymmetric, given: readonly number[], most: number): Peeling {
  const edgesAt = Array.from(diagonal, (): number[] => []);
  sources.forEach((j, e) => [j, targets[e]].forEach((node) => edgesAt[node].push(e)));
  // A node that is gone has a negative degree.
  const degrees = Int32Array.from(edgesAt, ({ length }) => length);
  const leaves = [...degrees.keys()].filter((node) => degrees[node] < 2);
  const uplinks = new Int32Array(diagonal.length).fill(-1);
  const order: number[] = [];
  const hubs: number[] = [];

  function remove(node: number, list: number[]): void {
    list.push(node);
    degrees[node] = -1;
    for (const e of edgesAt[node]) {
      const other = sources[e] + targets[e] - node;
      if (degrees[other] < 0) continue;
      uplinks[node] = e;
      if (--degrees[other] === 1) leaves.push(other);
    }
  }

  for (const hub of given) remove(hub, hubs);
  while (order.length + hubs.length < diagonal.length && hubs.length <= most) {
    const leaf = leaves.pop();
    if (leaf === undefined) remove(placeOfGreatest(degrees), hubs);
    else if (degrees[leaf] >= 0) remove(leaf, order);
  }
  return { order, uplinks, hubs };
}

/** The block of a precision matrix on a forest. Its vectors have an entry for every node, which is 0 at a hub. */
export class ForestBlock {
  /** Positive for every node in the order if the block is positive definite. */
  readonly pivots: Float64Array;
  private readonly order: readonly number[];
  private readonly parents: Int32Array;
  /** The coefficient of each node on its parent. A root is its own parent, with 0. */
  private readonly slopes: Float64Array;

  constructor({ sources, targets, values, diagonal }: SparseSymmetric, { order, uplinks }: Peeling) {
    this.order = order;
    this.parents = uplinks.map((e, node) => (e < 0 ? node : sources[e] + targets[e] - node));
    this.pivots = diagonal.slice();
    this.slopes = new Float64Array(diagonal.length);
    for (const node of order) {
      const entry = values[uplinks[node]] ?? 0;
      this.slopes[node] = -entry / this.pivots[node];
      this.pivots[this.parents[node]] += this.slopes[node] * entry;
    }
  }

  get logDeterminant(): number {
    return this.order.reduce((sum, node) => sum + Math.log(this.pivots[node]), 0);
  }

  solve(vector: Float64Array): Float64Array {
    const { order, parents, slopes, pivots } = this;
    const [messages, solution] = [vector.slice(), new Float64Array(vector.length)];
    for (const node of order) messages[parents[node]] += slopes[node] * messages[node];
    for (const node of order.toReversed())
      solution[node] = messages[node] / pivots[node] + slopes[node] * solution[parents[node]];
    return solution;
  }

  /** The diagonal of the inverse. */
  variances(): Float64Array {
    const { order, parents, slopes, pivots } = this;
    const variances = new Float64Array(pivots.length);
    for (const node of order.toReversed())
      variances[node] = 1 / pivots[node] + slopes[node] ** 2 * variances[parents[node]];
    return variances;
  }
}
