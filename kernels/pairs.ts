// Sets of pairs. A pair's key is its place in a square matrix, above the diagonal.
import type { Pairs } from './contract.js';

export function pairKey(j: number, k: number, size: number): number {
  return Math.min(j, k) * size + Math.max(j, k);
}

export function keysOfPairs({ sources, targets }: Pairs, size: number): Float64Array {
  return Float64Array.from(sources, (j, e) => j * size + targets[e]);
}

/** The keys must be distinct, and may come in any order. */
export function pairsOfKeys(keys: Iterable<number>, size: number): Pairs {
  const sorted = Float64Array.from(keys).toSorted();
  return {
    sources: Int32Array.from(sorted, (key) => key / size),
    targets: Int32Array.from(sorted, (key) => key % size),
  };
}

export function keepPairs({ sources, targets }: Pairs, keeps: (pair: number) => boolean): Pairs {
  return { sources: sources.filter((_, e) => keeps(e)), targets: targets.filter((_, e) => keeps(e)) };
}

export function isSameGraph(first: Pairs, second: Pairs): boolean {
  if (first.sources.length !== second.sources.length) return false;
  return first.sources.every((source, e) => source === second.sources[e] && first.targets[e] === second.targets[e]);
}

/** The keys that are in just one of two ascending lists. */
export function toggleKeys(first: ArrayLike<number>, second: ArrayLike<number>): number[] {
  const keys: number[] = [];
  let [i, j] = [0, 0];
  while (i < first.length || j < second.length) {
    if (j === second.length || (i < first.length && first[i] < second[j])) keys.push(first[i++]);
    else if (i === first.length || second[j] < first[i]) keys.push(second[j++]);
    else [i, j] = [i + 1, j + 1];
  }
  return keys;
}

/** `solve`, which answers from memory while it is asked for the same graph again. */
export function rememberLastGraph<Graph extends Pairs, Answer>(
  solve: (graph: Graph) => Promise<Answer>,
): (graph: Graph) => Promise<Answer> {
  let last: { graph: Pairs; answer: Answer } | undefined;
  return async (graph) => {
    if (last === undefined || !isSameGraph(last.graph, graph)) last = { graph, answer: await solve(graph) };
    return last.answer;
  };
}
