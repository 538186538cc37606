// Spreads the observations over the grid, for as many variables at a time as fit, and tiles the pairs.
import { type InformationPlan, LEAST_MASS, kernelShape } from '../information.js';
import type { PairGrids } from './concordance.js';
import { type Grid, newGrid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

const MOST_PANEL_BYTES = 256e6;
/** In nanoseconds: long enough to hide the cost of claiming a tile, short enough to share out and to interrupt. */
const TILE_COST = 2e6;
const LARGEST_TILE = 16;
const COST_PER_PRODUCT = 0.1;
const COST_PER_LOGARITHM = 1;

/** The sizes in a Windows record of assembly/information/windows.ts. */
interface Window {
  readonly span: number;
  readonly width: number;
}

interface Panel {
  readonly record: Int32Array;
  readonly count: number;
}

function windowFor(plan: InformationPlan, bandwidth: number, reach: number): Window {
  const { step } = kernelShape(plan);
  const span = bandwidth > 0 ? Math.min(plan.gridSize, Math.floor((2 * reach * bandwidth) / step) + 1) : 0;
  return { span, width: 4 * Math.ceil(Math.min(span + 3, plan.gridSize) / 4) };
}

/** Returns the Windows records of the variables from `first` on, one for each bandwidth. */
async function spread(
  space: Workspace,
  data: Grid,
  plan: InformationPlan,
  first: number,
  bandwidths: Float64Array,
  reach: number,
): Promise<Int32Array> {
  const observations = data.columns;
  const { origin, step } = kernelShape(plan);
  const records = space.record(
    [...bandwidths].flatMap((bandwidth) => {
      const { span, width } = windowFor(plan, bandwidth, reach);
      return [space.ints(observations), space.ints(observations * width), span, width, 0];
    }),
  );
  await space.run(
    'spreadTask',
    { tasks: bandwidths.length, cost: 60 * observations * bandwidths.length },
    data.data.subarray(first * observations),
    observations,
    space.doublesFrom(bandwidths),
    plan.kernel === 'reflected',
    space.doublesFrom([origin, step, reach]),
    plan.gridSize,
    records,
  );
  return records;
}

async function fillPanel(
  space: Workspace,
  data: Grid,
  plan: InformationPlan,
  first: number,
  most: number,
): Promise<Panel> {
  const count = Math.min(most, data.rows - first);
  const shape = kernelShape(plan);
  const spreadAt = (bandwidths: Float64Array, reach: number): Promise<Int32Array> =>
    spread(space, data, plan, first, bandwidths.subarray(first, first + count), reach);
  const joint = await spreadAt(plan.bandwidths, shape.reach);
  const marginal = plan.marginalBandwidths && (await spreadAt(plan.marginalBandwidths, shape.marginalReach));
  return { record: space.record([first, count, joint, marginal]), count };
}

export async function information(
  space: Workspace,
  data: Grid,
  plan: InformationPlan,
  mostPanelBytes = MOST_PANEL_BYTES,
): Promise<PairGrids> {
  const { rows: size, columns: observations } = data;
  const values = newGrid(space, size);
  const shared = data.data.includes(NaN) ? newGrid(space, size) : null;
  const widest = [...plan.bandwidths, ...(plan.marginalBandwidths ?? [])].reduce((a, b) => (b > a ? b : a), 0);
  const { span, width } = windowFor(plan, widest, kernelShape(plan).reach);
  const bytesPerVariable = 4 * observations * (width + 1) * (plan.marginalBandwidths ? 2 : 1);
  const panelSize = Math.max(1, Math.floor(mostPanelBytes / bytesPerVariable));
  const pairCost = COST_PER_PRODUCT * observations * span * width + COST_PER_LOGARITHM * plan.gridSize ** 2;
  const tileSize = Math.max(1, Math.min(LARGEST_TILE, Math.floor(Math.sqrt(TILE_COST / pairCost))));

  function measure(temporary: Workspace, rows: Panel, columns: Panel): Promise<void> {
    const [down, across] = [rows, columns].map(({ count }) => Math.ceil(count / tileSize));
    const tasks = rows === columns ? (down * (down + 1)) / 2 : down * across;
    const scratchBytes = space.call('informationScratchBytes', plan.gridSize, tileSize);
    return space.run(
      'informationTask',
      { tasks, cost: tasks * tileSize ** 2 * pairCost, scratchBytes, isMainStep: panelSize >= size },
      ...([rows.record, columns.record, tileSize, observations, plan.gridSize] as const),
      ...([temporary.doublesFrom([LEAST_MASS]), size, values.data, shared?.data ?? null] as const),
    );
  }

  for (let top = 0; top < size; top += panelSize) {
    await space.scoped(async (outer) => {
      const rows = await fillPanel(outer, data, plan, top, panelSize);
      await measure(outer, rows, rows);
      for (let left = 0; left < top; left += panelSize)
        await space.scoped(async (inner) => measure(inner, rows, await fillPanel(inner, data, plan, left, panelSize)));
    });
  }
  return { values, shared };
}
