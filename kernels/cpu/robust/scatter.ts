// Robust scales and correlations: an order statistic or two for each column and for each pair.
import type { Scales, Scatter, ScatterPlan } from '../../robust.js';
import { normalDensity } from '../../scalars.js';
import { type Grid, mirror, newGrid } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';
import { download, upload } from '../transfer.js';
import { trimmedProducts } from './trimmed-products.js';

/** In the order of the kernels' `Method`. */
const METHODS = ['gmad', 'gqne', 'trimmed'];
/** The nanoseconds that a pair takes for each row. */
export const COSTS = { gmad: 8, gqne: 40, trimmed: 3 };
const TASK_COST = 5e5;
const BALANCE_STEPS = 48;

export interface Standardised extends Scales {
  readonly data: Grid;
  readonly counts: Int32Array;
}

/** The scale of a standard normal, before its constant. */
function unitOf(space: Workspace, { method, share }: ScatterPlan): number {
  const quantile = space.kernels.normalQuantile((1 + share) / 2);
  if (method !== 'trimmed') return method === 'gmad' ? quantile : Math.SQRT2 * quantile;
  return Math.sqrt(1 - (2 * quantile * normalDensity(quantile)) / share);
}

/** The kernels' `ScatterPlan`. Only correlations need its balances. */
export function placePlan(space: Workspace, { method, share }: ScatterPlan, isForPairs: boolean): Int32Array {
  const balances = Array.from({ length: isForPairs && method === 'trimmed' ? BALANCE_STEPS + 1 : 0 }, (_, step) => {
    const { negative, positive } = trimmedProducts((step * Math.PI) / (2 * BALANCE_STEPS), 1 - share);
    return space.kernels.balanceOf(negative, positive);
  });
  const shareWords = new Int32Array(Float64Array.of(share).buffer);
  return space.record([...shareWords, METHODS.indexOf(method), BALANCE_STEPS, space.doublesFrom(balances)]);
}

export async function standardise(
  space: Workspace,
  columns: readonly Float64Array[],
  plan: ScatterPlan,
): Promise<Standardised> {
  const data = await upload(space, columns);
  const { rows: size, columns: rows } = data;
  const [centres, scales, counts] = [space.doubles(size), space.doubles(size), space.ints(size)];
  await space.run(
    'robustScaleTask',
    { tasks: size, cost: 3 * COSTS[plan.method] * size * rows, scratchBytes: space.call('robustRoomBytes', rows) },
    ...([placePlan(space, plan, false), unitOf(space, plan), data.data, rows, centres, scales, counts] as const),
  );
  return { data, counts, centres: centres.slice(), scales: scales.slice() };
}

/** Short tasks, each a run of the entries of a lower triangle with its diagonal. */
export function runsOfPairs(size: number, pairCost: number): { length: number; tasks: number; cost: number } {
  const entries = (size * (size + 1)) / 2;
  const length = Math.ceil(TASK_COST / (pairCost + 100));
  return { length, tasks: Math.ceil(entries / length), cost: entries * pairCost };
}

export async function scatter(space: Workspace, columns: readonly Float64Array[], plan: ScatterPlan): Promise<Scatter> {
  const { data, counts, centres, scales } = await standardise(space, columns, plan);
  const { rows: size, columns: rows } = data;
  const correlation = newGrid(space, size);
  const shared = counts.some((count) => count < rows) ? newGrid(space, size) : null;
  const { length, ...work } = runsOfPairs(size, COSTS[plan.method] * rows);
  await space.run(
    'robustPairsTask',
    { ...work, scratchBytes: space.call('robustRoomBytes', rows), isMainStep: true },
    ...([length, placePlan(space, plan, true), data.data, rows, size, space.doublesFrom(scales), counts] as const),
    ...([correlation.data, shared?.data ?? null] as const),
  );
  const whole = async (triangle: Grid): Promise<Float64Array> => {
    await mirror(space, triangle);
    return download(space, triangle);
  };
  return { centres, scales, correlation: await whole(correlation), shared: shared && (await whole(shared)) };
}
