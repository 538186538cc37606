// Spreads the observations over the grid, for as many variables at a time as fit, and tiles the pairs.
import { type InformationPlan, LEAST_MASS, kernelShape } from '../information.js';
import type { PairGrids } from './concordance.js';
import { type Grid, mirror, newGrid, transposed } from './linear/grid.js';
import { multiply } from './linear/product.js';
import type { Workspace } from './runtime/workspace.js';

const MOST_PANEL_BYTES = 256e6;
/** In nanoseconds: long enough to hide the cost of claiming a tile, short enough to share out and to interrupt. */
const TILE_COST = 2e6;
const LARGEST_TILE = 16;
const COST_PER_PRODUCT = 0.1;
const COST_PER_MASS = 3;
const COST_PER_LOGARITHM = 1;
/** The size of a Term in assembly/information/product.ts, in 32-bit words. */
const TERM_WORDS = 3;

/** What all panels of a call have in common. */
interface Layout {
  readonly data: Grid;
  readonly plan: InformationPlan;
  /** The Kernel record of assembly/information/masses.ts. */
  readonly kernel: Float64Array;
  /** The points of the grid, padded to whole vectors. */
  readonly stride: number;
  /** The most bands of two points that an observation reaches. */
  readonly bands: number;
}

interface Panel {
  readonly record: Int32Array;
  readonly count: number;
}

function layOut(space: Workspace, data: Grid, plan: InformationPlan): Layout {
  const { origin, step, reach, marginalReach } = kernelShape(plan);
  const { gridSize } = plan;
  const isReflected = Number(plan.kernel === 'reflected');
  const kernel = space.doublesFrom([isReflected, gridSize, origin, step, reach, marginalReach, LEAST_MASS]);
  const widest = plan.bandwidths.reduce((most, bandwidth) => (bandwidth > most ? bandwidth : most), 0);
  const stride = 4 * Math.ceil(gridSize / 4);
  return { data, plan, kernel, stride, bands: Math.min(stride / 2, Math.floor((reach * widest) / step) + 2) };
}

async function fillPanel(space: Workspace, layout: Layout, first: number, most: number): Promise<Panel> {
  const { data, plan, kernel, stride, bands } = layout;
  const [count, observations] = [Math.min(most, data.rows - first), data.columns];
  const masses = space.record(
    Array.from({ length: count }, () => [
      space.ints(observations * stride),
      space.ints(TERM_WORDS * (observations * (bands + 1) + 1)),
      space.ints(space.call('bandStartCount', stride, observations)),
      plan.marginalBandwidths && space.ints(observations * stride),
      plan.marginalBandwidths && space.ints(2 * stride),
      0,
    ]).flat(),
  );
  await space.run(
    'spreadTask',
    { tasks: count, cost: COST_PER_MASS * count * observations * stride },
    data.data.subarray(first * observations),
    observations,
    kernel,
    space.doublesFrom(plan.bandwidths.subarray(first)),
    plan.marginalBandwidths && space.doublesFrom(plan.marginalBandwidths.subarray(first)),
    masses,
  );
  return { record: space.record([first, count, masses]), count };
}

async function countShared(space: Workspace, { data, rows, columns }: Grid): Promise<Grid> {
  const shared = newGrid(space, rows);
  await space.scoped(async (temporary) => {
    const present = newGrid(temporary, rows, columns);
    for (let cell = 0; cell < rows * columns; cell++) present.data[cell] = Number.isNaN(data[cell]) ? 0 : 1;
    await multiply(space, shared, present, transposed(present), { lowerOnly: true });
  });
  await mirror(space, shared);
  return shared;
}

export async function information(
  space: Workspace,
  data: Grid,
  plan: InformationPlan,
  mostPanelBytes = MOST_PANEL_BYTES,
): Promise<PairGrids> {
  const { rows: size, columns: observations } = data;
  const values = newGrid(space, size);
  const shared = data.data.includes(NaN) ? await countShared(space, data) : null;
  const layout = layOut(space, data, plan);
  const { kernel, stride, bands } = layout;
  const wordsPerCell = stride * (plan.marginalBandwidths ? 2 : 1) + TERM_WORDS * (bands + 1);
  const panelSize = Math.max(1, Math.floor(mostPanelBytes / (4 * wordsPerCell * observations)));
  const pairCost = stride * (COST_PER_PRODUCT * observations * 2 * bands + COST_PER_LOGARITHM * stride);
  const tileSize = Math.max(1, Math.min(LARGEST_TILE, Math.floor(Math.sqrt(TILE_COST / pairCost))));
  const scratchBytes = space.call('informationScratchBytes', plan.gridSize);

  function measure(rows: Panel, columns: Panel): Promise<void> {
    const [down, across] = [rows, columns].map(({ count }) => Math.ceil(count / tileSize));
    const tasks = rows === columns ? (down * (down + 1)) / 2 : down * across;
    const cost = pairCost * rows.count * columns.count * (rows === columns ? 0.5 : 1);
    return space.run(
      'informationTask',
      { tasks, cost, scratchBytes, isMainStep: panelSize >= size },
      ...([rows.record, columns.record, tileSize, observations, kernel] as const),
      ...([size, shared?.data ?? null, values.data] as const),
    );
  }

  for (let top = 0; top < size; top += panelSize) {
    await space.scoped(async (outer) => {
      const rows = await fillPanel(outer, layout, top, panelSize);
      await measure(rows, rows);
      for (let left = 0; left < top; left += panelSize)
        await space.scoped(async (inner) => measure(rows, await fillPanel(inner, layout, left, panelSize)));
    });
  }
  return { values, shared };
}
