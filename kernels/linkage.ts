// The connected components of a stream of pairs, in memory that grows with the variables and not with the pairs.
import { DisjointSets } from './disjoint-sets.js';
import { concatenate, largestOf } from './small-vectors.js';

/** Strengths from 0 to 1 are rounded up to so many levels, which makes sorting them linear. */
const LEVELS = 1000;

function strongestFirst(levels: Float64Array): Int32Array {
  const starts = new Int32Array(LEVELS + 2);
  for (const level of levels) starts[LEVELS - level + 1]++;
  for (let level = 0; level <= LEVELS; level++) starts[level + 1] += starts[level];
  const order = new Int32Array(levels.length);
  levels.forEach((level, pair) => (order[starts[LEVELS - level]++] = pair));
  return order;
}

/** It keeps only the strongest spanning forest, which has the same components at every threshold (Kruskal 1956). */
export class Linkage {
  /** Only stronger pairs link. It rises as far as it must to keep every component within the limit. */
  threshold: number;
  /** The size of a component at the first threshold, if one was over the limit. It may have grown since. */
  overflow: number | null = null;
  private readonly size: number;
  private readonly limit: number;
  private keys: Float64Array[] = [];
  private levels: Float64Array[] = [];
  private held = 0;

  constructor(size: number, threshold: number, limit: number) {
    this.size = size;
    this.threshold = threshold;
    this.limit = limit;
  }

  /** `keys` are those of kernels/pairs.ts. The sign of a value is ignored. */
  add(keys: Float64Array, values: Float64Array): void {
    const links = (_: number, pair: number): boolean => Math.abs(values[pair]) > this.threshold;
    this.keys.push(keys.filter(links));
    this.levels.push(values.filter(links).map((value) => Math.min(LEVELS, Math.ceil(LEVELS * Math.abs(value)))));
    this.held += this.keys.at(-1)!.length;
    if (this.held > 2 * this.size) this.thin();
  }

  /** Ascending lists of members, from the smallest up. Variables on their own are in none. */
  components(): Int32Array[] {
    this.thin();
    const sets = new DisjointSets(this.size);
    for (const key of this.keys[0]) sets.join(Math.floor(key / this.size), key % this.size);
    return sets.components();
  }

  private thin(): void {
    const [keys, levels] = [concatenate(this.keys), concatenate(this.levels)];
    const sets = new DisjointSets(this.size);
    const members = new Int32Array(this.size).fill(1);
    const forest: number[] = [];
    let cut = -1;
    for (const pair of strongestFirst(levels)) {
      const [first, second] = [sets.root(Math.floor(keys[pair] / this.size)), sets.root(keys[pair] % this.size)];
      if (first === second) continue;
      sets.join(first, second);
      members[first] += members[second];
      if (members[first] > this.limit) cut = Math.max(cut, levels[pair]);
      forest.push(pair);
    }
    if (cut >= 0) {
      this.overflow ??= largestOf(members);
      this.threshold = cut / LEVELS;
    }
    const kept = forest.filter((pair) => levels[pair] > cut);
    this.keys = [Float64Array.from(kept, (pair) => keys[pair])];
    this.levels = [Float64Array.from(kept, (pair) => levels[pair])];
    this.held = kept.length;
  }
}
