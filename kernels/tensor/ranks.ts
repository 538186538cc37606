import type { Ranks, Tally } from '../contract.js';
import { type Context, HostMatrix, type TensorMatrix, range, readResult } from './matrix.js';
import type { Pattern, Ranked } from './ops.js';

/** Variables with at most so many levels are read apart, so that a long tally does not widen theirs. */
const FEW_LEVELS = 32;

export interface TensorRanks extends Ranks, Pattern {
  readonly ranked: Ranked;
}

/** Only the tallies of variables with ties come back. The others are all ones. */
export async function rank(context: Context, data: TensorMatrix): Promise<TensorRanks> {
  const { ops } = context;
  const ranked = await ops.rank(data instanceof HostMatrix ? data.source : await data.onDevice());
  const sizes = await ops.read(ranked.sizes);
  const variables = range(data.rows);
  const [levels, observed] = [0, 1].map((field) => variables.map((j) => sizes[2 * j + field]));
  const tallies: Tally[] = Array.from(levels, (count) => new Int32Array(count).fill(1));
  const tied = variables.filter((j) => levels[j] < observed[j]);
  for (const group of [tied.filter((j) => levels[j] <= FEW_LEVELS), tied.filter((j) => levels[j] > FEW_LEVELS)]) {
    if (group.length === 0) continue;
    const width = 1 + group.reduce((most, j) => Math.max(most, levels[j]), 0);
    const starts = await readResult(context, () =>
      ops.gather(ranked.starts, group, range(width), [group.length, width]),
    );
    group.forEach((j, row) => {
      tallies[j] = tallies[j].map((_, level) => starts[row * width + level + 1] - starts[row * width + level]);
    });
  }
  return { tallies, ranked, hasTies: tied.length > 0, hasHoles: observed.some((count) => count < data.columns) };
}
