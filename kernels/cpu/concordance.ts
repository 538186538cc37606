// Chooses the packed forms that pay for a table, and tiles the pairs. assembly/concordance picks a method for each
// pair.
import { type Grid, newGrid } from './linear/grid.js';
import { type CpuRanks, RANKED_WORDS, hasHoles } from './ranks.js';
import type { Workspace } from './runtime/workspace.js';

const MOST_SET_LEVELS = 32;
/** The share of repeated values up to which breaking the ties pays. */
const FEW_TIES = 0.25;
/** Sums of products of balances reach the cube of the rows, and must stay exact in a double. */
const MOST_BALANCED_ROWS = 200_000;
const MOST_SIGN_BYTES = 256e6;
const PACK_COST_PER_SIGN_WORD = 25;
/** In nanoseconds: long enough to hide the cost of claiming a tile, short enough to share out and to interrupt. */
const TILE_COST = 1e6;
/** Two tiles of packed signs should stay in the second-level cache. */
const LARGEST_TILE = 32;

export interface PairGrids {
  readonly values: Grid;
  readonly shared: Grid | null;
}

/** Which packed forms to build. The other methods need only the ranks. */
export interface Packings {
  readonly signs: boolean;
  readonly levelSets: boolean;
}

/** The estimated cost of a typical pair, by signs and as a trend. */
function pairCosts(space: Workspace, { observations, tallies }: CpuRanks): { signs: number; trend: number } {
  const levels = tallies.map((tally) => tally.length).toSorted((a, b) => a - b);
  const medianLevels = levels[levels.length >> 1];
  return {
    signs: observations > 8192 ? Infinity : space.call('signsCost', observations, medianLevels < observations),
    trend: space.call('trendCost', observations, levels[levels.length - 1], medianLevels),
  };
}

function choosePackings(space: Workspace, ranks: CpuRanks): Packings {
  const costs = pairCosts(space, ranks);
  if (costs.signs >= costs.trend) return { signs: false, levelSets: true };
  const size = ranks.tallies.length;
  const words = space.call('signWords', ranks.observations);
  const repaysPacking = ((costs.trend - costs.signs) * size) / 2 > PACK_COST_PER_SIGN_WORD * words;
  return { signs: repaysPacking && 16 * words * size <= MOST_SIGN_BYTES, levelSets: true };
}

/** Returns the PackedColumn records. */
async function pack(space: Workspace, ranks: CpuRanks, packings: Packings): Promise<Int32Array> {
  const { observations, observed, tallies } = ranks;
  const marksPresent = hasHoles(ranks);
  const isWhole = (j: number): boolean => observed[j] === observations;
  const takesBalances =
    observations <= MOST_BALANCED_ROWS && tallies.some((tally, j) => tally.length === 2 && isWhole(j));
  const counting = space.ints(observations + 1);
  for (let place = 0; place <= observations; place++) counting[place] = place;
  const untiedRecord = (j: number): Int32Array | null => {
    const repeats = observed[j] - tallies[j].length;
    if (repeats === 0 || repeats > FEW_TIES * observed[j]) return null;
    return space.record([space.ints(observations), null, counting, observed[j], observed[j], 0, 0, 0]);
  };
  const setWords = Math.ceil(observations / 64);
  const signWords = packings.signs ? space.call('signWords', observations) : 0;
  const records = space.record(
    tallies.flatMap(({ length: levels }, j) => [
      ranks.records.subarray(j * RANKED_WORDS),
      space.ints(2 * Math.min(levels, observations - levels) + 2),
      packings.signs ? space.words(2 * signWords) : null,
      packings.levelSets && levels <= MOST_SET_LEVELS ? space.words(levels * setWords) : null,
      marksPresent ? space.words(setWords) : null,
      untiedRecord(j),
      takesBalances && isWhole(j) ? space.doubles(observations) : null,
    ]),
  );
  const cost = tallies.length * (observations + PACK_COST_PER_SIGN_WORD * signWords);
  await space.run(
    'packTask',
    { tasks: tallies.length, cost, scratchBytes: 2 * (observations + 8) },
    records,
    observations,
  );
  return records;
}

export async function concordance(
  space: Workspace,
  ranks: CpuRanks,
  packings: Packings = choosePackings(space, ranks),
): Promise<PairGrids> {
  const { observations, tallies } = ranks;
  const size = tallies.length;
  const values = newGrid(space, size);
  const shared = hasHoles(ranks) ? newGrid(space, size) : null;
  const costs = pairCosts(space, ranks);
  const pairCost = 10 + (packings.signs ? Math.min(costs.signs, costs.trend) : costs.trend);
  const tileSize = Math.max(1, Math.min(LARGEST_TILE, Math.floor(Math.sqrt(TILE_COST / pairCost))));
  const down = Math.ceil(size / tileSize);
  const plan = {
    tasks: (down * (down + 1)) / 2,
    cost: (pairCost * size * size) / 2,
    scratchBytes: space.call('radixScratchBytes', observations),
    isMainStep: true,
  };
  await space.scoped(async (temporary) => {
    const packed = await pack(temporary, ranks, packings);
    await space.run('concordanceTask', plan, packed, size, observations, tileSize, values.data, shared?.data ?? null);
  });
  return { values, shared };
}
