import type { Ranks, Scores, Tally } from '../contract.js';
import { type Grid, newGrid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

// The layout of RankedColumn in assembly/ranks.ts, in 32-bit words.
export const RANKED_WORDS = 8;
const OBSERVED = 3;
const LEVELS = 4;

/** The counters of assembly/sort.ts. */
export const SORT_COUNTER_BYTES = 4 * 48 * 1024;

export interface CpuRanks extends Ranks {
  readonly observations: number;
  /** For each variable, the observations that are not holes. */
  readonly observed: readonly number[];
  readonly records: Int32Array;
}

function tallyOf(starts: Int32Array, levels: number): Tally {
  const tally = new Int32Array(levels);
  for (let level = 0; level < levels; level++) tally[level] = starts[level + 1] - starts[level];
  return tally;
}

export async function rank(space: Workspace, data: Grid): Promise<CpuRanks> {
  const { rows: variables, columns: observations } = data;
  const storage = space.ints(3 * variables * (observations + 1));
  const part = (variable: number, position: number): Int32Array =>
    storage.subarray((3 * variable + position) * (observations + 1));
  const records = space.ints(RANKED_WORDS * variables);
  for (let j = 0; j < variables; j++)
    records.set(
      [0, 1, 2].map((position) => part(j, position).byteOffset),
      j * RANKED_WORDS,
    );

  const plan = {
    tasks: variables,
    cost: 20 * variables * observations,
    scratchBytes: 24 * observations + SORT_COUNTER_BYTES,
    isMainStep: true,
  };
  await space.run('rankTask', plan, data.data, observations, records);
  const tallies = Array.from({ length: variables }, (_, j) => tallyOf(part(j, 2), records[j * RANKED_WORDS + LEVELS]));
  const observed = tallies.map((_, j) => records[j * RANKED_WORDS + OBSERVED]);
  return { tallies, observations, observed, records };
}

export function hasHoles({ observed, observations }: CpuRanks): boolean {
  return observed.some((count) => count < observations);
}

export async function scoreRanks(space: Workspace, ranks: CpuRanks, kind: Scores): Promise<Grid> {
  const { observations, records, tallies } = ranks;
  const scores = newGrid(space, tallies.length, observations);
  const plan = { tasks: tallies.length, cost: 10 * scores.data.length, scratchBytes: 8 * observations };
  await space.run('scoreTask', plan, records, observations, kind === 'normal', scores.data);
  return scores;
}
