// The solution is block diagonal over the connected components of the pairs that exceed their penalty
// (Witten, Friedman and Simon 2011; Mazumder and Hastie 2012), so each can be solved alone.
import type { Pairs } from '../../contract.js';
import { DisjointSets } from '../../disjoint-sets.js';
import type { Pace } from '../../pace.js';
import type { Grid } from '../linear/grid.js';

/** Small components are solved together, since a block has a fixed cost. */
const PACKED_SIZE = 64;

/** Ascending lists of members, each a union of components. */
export function packBlocks(components: readonly Int32Array[]): Int32Array[] {
  const blocks: number[][] = [];
  for (const members of components) {
    const last = blocks.at(-1);
    if (last !== undefined && last.length + members.length <= PACKED_SIZE) last.push(...members);
    else blocks.push(Array.from(members));
  }
  return blocks.map((members) => Int32Array.from(members).toSorted());
}

export async function componentsAbovePenalty(
  pace: Pace,
  { data, rows: size }: Grid,
  weights: Grid | null,
  lambda: number,
): Promise<Int32Array[]> {
  const sets = new DisjointSets(size);
  for (let i = 0; i < size; i++) {
    if (pace.isDue) await pace.pause();
    for (let j = i + 1; j < size; j++) {
      // A forced zero at lambda = 0 gives NaN, which nothing exceeds.
      const penalty = weights === null ? lambda : lambda * weights.data[i * size + j];
      if (Math.abs(data[i * size + j]) > penalty) sets.join(i, j);
    }
  }
  return sets.components();
}

export function componentsOfGraph(size: number, { sources, targets }: Pairs): Int32Array[] {
  const sets = new DisjointSets(size);
  sources.forEach((source, edge) => sets.join(source, targets[edge]));
  return sets.components();
}
