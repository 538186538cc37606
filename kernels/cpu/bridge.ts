// Inverts the bridge from latent correlation to Kendall's tau for all pairs, in the two passes of assembly/bridge.
import type { Margin, Pairs } from '../contract.js';
import { type Grid, mirror, newGrid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';
import { readPairs, writePairs } from './scan.js';

const SERIES_SCRATCH_BYTES = 8 * 512;
/** A strong pair of margins with many levels is slow, so a task takes fewer of them. */
const LEVELS_PER_TASK = 8192;

interface Inversion {
  readonly margins: readonly Margin[];
  readonly records: Int32Array;
  readonly tau: Grid;
  readonly limit: number;
  readonly values: Grid;
}

/** Margin in assembly/bridge/margin.ts, with the cuts still to be found. */
function recordsOf(space: Workspace, margins: readonly Margin[]): Int32Array {
  return space.record(
    margins.flatMap(({ shares, continuous }) => [
      space.doublesFrom(shares),
      space.doubles(shares.length),
      shares.length - 1,
      continuous,
    ]),
  );
}

/** Numbers the distinct margins among the flagged variables, and names a variable that has each. */
function groupMargins(margins: readonly Margin[], flags: Int32Array): { kinds: number[]; examples: number[] } {
  const kindOf = new Map<string, number>();
  const examples: number[] = [];
  const kinds = margins.map(({ shares, continuous }, variable) => {
    if (flags[variable] === 0) return -1;
    const key = `${continuous} ${shares.join()}`;
    if (!kindOf.has(key)) kindOf.set(key, examples.push(variable) - 1);
    return kindOf.get(key)!;
  });
  return { kinds, examples };
}

async function settleStrongPairs(space: Workspace, inversion: Inversion, unsettled: Int32Array): Promise<void> {
  const { margins, records, tau, limit, values } = inversion;
  const { kinds, examples } = groupMargins(margins, unsettled);
  if (examples.length === 0) return;
  const segments = examples.map((variable) => margins[variable].shares.length - 1);
  const table = space.doubles(examples.length * space.call('longSeriesDoubles'));
  const cost = 3000 * segments.reduce((sum, count) => sum + count, 0);
  const expansion = { tasks: examples.length, cost, scratchBytes: SERIES_SCRATCH_BYTES };
  await space.run('longSeriesTask', expansion, records, space.intsFrom(examples), table);

  const size = margins.length;
  const mostSegments = segments.reduce((most, count) => Math.max(most, count));
  const stretch = Math.max(4, Math.min(size, Math.floor(LEVELS_PER_TASK / mostSegments)));
  const plan = {
    tasks: size * Math.ceil(size / stretch),
    cost: 100 * kinds.filter((kind) => kind >= 0).length ** 2,
    scratchBytes: 8 * space.call('strongScratchDoubles', mostSegments, limit),
  };
  await space.run(
    'strongBridgeTask',
    plan,
    records,
    space.intsFrom(kinds),
    table,
    size,
    stretch,
    tau.data,
    limit,
    values.data,
  );
}

export async function invertBridges(
  space: Workspace,
  tau: Grid,
  margins: readonly Margin[],
  limit: number,
): Promise<{ values: Grid; noise: Float64Array }> {
  const size = margins.length;
  const values = newGrid(space, size);
  return space.scoped(async (temporary) => {
    const records = recordsOf(temporary, margins);
    const table = temporary.doubles(space.call('seriesTableDoubles', size)).fill(0);
    const noise = temporary.doubles(size);
    const byVariable = { tasks: size, scratchBytes: SERIES_SCRATCH_BYTES };
    await space.run('prepareMarginTask', { ...byVariable, cost: 1000 * size }, records, table, noise);

    const unsettled = temporary.ints(size).fill(0);
    const plan = { ...byVariable, cost: 15 * size * size, isMainStep: true };
    await space.run('moderateBridgeTask', plan, records, table, size, tau.data, limit, values.data, unsettled);
    await settleStrongPairs(temporary, { margins, records, tau, limit, values }, unsettled);
    await mirror(space, values);
    return { values, noise: noise.slice() };
  });
}

/** The float64 half of an inversion whose series another device sums. It lives as long as `space`. */
export interface Expansion {
  /** The terms of assembly/bridge/hermite.ts, a margin after the other. */
  readonly terms: Float64Array;
  /** The sum of the squares of all of a margin's terms, also those past the degree. */
  readonly untied: Float64Array;
  readonly noise: Float64Array;
  /** The roots for the pairs that the series could not prove. */
  settle(pairs: Pairs, taus: Float64Array, limit: number): Promise<Float64Array>;
}

export async function expandBridges(space: Workspace, margins: readonly Margin[], degree: number): Promise<Expansion> {
  const size = margins.length;
  const records = recordsOf(space, margins);
  const [terms, untied, noise] = [size * space.call('termCount', degree), size, size].map((length) =>
    space.doubles(length),
  );
  const plan = { tasks: size, cost: 5000 * size, scratchBytes: SERIES_SCRATCH_BYTES };
  await space.run('seriesTask', plan, records, degree, terms, untied, noise);

  async function settle(pairs: Pairs, taus: Float64Array, limit: number): Promise<Float64Array> {
    const [tau, values] = [newGrid(space, size), newGrid(space, size)];
    values.data.fill(0);
    writePairs(tau, pairs, taus);
    writePairs(
      values,
      pairs,
      taus.map(() => NaN),
    );
    const unsettled = new Int32Array(size);
    pairs.sources.forEach((j, pair) => (unsettled[j] = unsettled[pairs.targets[pair]] = 1));
    await settleStrongPairs(space, { margins, records, tau, limit, values }, unsettled);
    return readPairs(values, { sources: pairs.targets, targets: pairs.sources });
  }
  return { terms, untied, noise: noise.slice(), settle };
}
