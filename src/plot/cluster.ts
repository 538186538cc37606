// An order of the columns that puts related ones side by side.
import type { LabelledMatrix } from '../../pipelines/labelled-matrix.js';

/** Turns each list so that the two ends that meet are the most related (Gruvaeus and Wainer 1972). */
function join({ data, rows }: LabelledMatrix, first: number[], second: number[]): number[] {
  const likeness = ([left, right]: number[][]): number => Math.abs(data[left.at(-1)! * rows + right[0]]);
  const turns = [first, first.toReversed()].flatMap((left) =>
    [second, second.toReversed()].map((right) => [left, right]),
  );
  const [left, right] = turns.reduce((best, turn) => (likeness(turn) > likeness(best) ? turn : best));
  return left.concat(right);
}

/** The leaves of average linkage on the absolute entries, by chains of nearest neighbours (Murtagh 1983). */
export function clusterOrder(matrix: LabelledMatrix): number[] {
  const size = matrix.rows;
  const likeness = new Float32Array(matrix.data).map((value) => Math.abs(value) || 0);
  // A matrix that was changed by hand may have lost its symmetry, and a chain would then never end.
  for (let j = 0; j < size; j++) for (let k = 0; k < j; k++) likeness[j * size + k] = likeness[k * size + j];
  const clusters = new Map(matrix.names.map((_, j) => [j, [j]]));
  const chain: number[] = [];
  while (clusters.size > 1) {
    if (chain.length === 0) chain.push(clusters.keys().next().value!);
    const [last, previous] = [chain.at(-1)!, chain.at(-2)];
    let nearest = previous;
    for (const other of clusters.keys()) {
      const isNearer = nearest === undefined || likeness[last * size + other] > likeness[last * size + nearest];
      if (other !== last && isNearer) nearest = other;
    }
    if (nearest !== previous) {
      chain.push(nearest!);
      continue;
    }
    chain.length -= 2;
    const [kept, merged] = [Math.min(last, nearest!), Math.max(last, nearest!)];
    const [first, second] = [clusters.get(kept)!, clusters.get(merged)!];
    const share = first.length / (first.length + second.length);
    for (const other of clusters.keys()) {
      const mean = share * likeness[kept * size + other] + (1 - share) * likeness[merged * size + other];
      likeness[kept * size + other] = likeness[other * size + kept] = mean;
    }
    clusters.set(kept, join(matrix, first, second)).delete(merged);
  }
  return clusters.get(0)!;
}
