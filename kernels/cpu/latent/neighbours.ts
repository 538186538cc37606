import type { Boxes, Gaussian, LocalResiduals, Neighbourhood } from '../../latent.js';
import { gridOver, newGrid } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';
import { placeBoxes, planRows } from './boxes.js';
import { placeGaussian } from './gaussian.js';

/** As in assembly/latent/neighbours.ts. */
const GROUP = 16;
const FAR_AWAY = 1e15;

async function placeNeighbourhood(
  space: Workspace,
  near: Neighbourhood,
  precision: Float64Array,
  size: number,
): Promise<Int32Array> {
  const rows = near.rows.length / size;
  const words = space.ints(GROUP * Math.ceil(rows / GROUP) * size);
  const groups = new Float32Array(words.buffer, words.byteOffset, words.length).fill(FAR_AWAY);
  for (let row = 0; row < rows; row++) {
    const first = (row - (row % GROUP)) * size + (row % GROUP);
    for (let j = 0; j < size; j++) groups[first + GROUP * j] = near.rows[row * size + j];
  }
  const gradients = newGrid(space, rows, size);
  await multiply(space, gradients, gridOver(space.doublesFrom(near.rows), rows, size), gridOver(precision, size, size));
  const seen = space.ints(Math.ceil(near.seen.length / 4));
  new Uint8Array(seen.buffer, seen.byteOffset).set(near.seen);
  return space.record([rows, Math.min(near.count, rows), groups, gradients.data, seen]);
}

export async function localResiduals(
  space: Workspace,
  boxes: Boxes,
  means: Float64Array,
  model: Gaussian,
  near: Neighbourhood,
): Promise<LocalResiduals> {
  const { size, rows, record } = placeBoxes(space, boxes);
  const [mean, precision] = placeGaussian(space, model);
  const neighbourhood = await placeNeighbourhood(space, near, precision, size);
  const [sums, weights] = [space.doubles(means.length).fill(0), space.doubles(means.length).fill(0)];
  const plan = planRows(rows, 5000 + 0.2 * near.rows.length, space.call('neighbourBytes', size, near.count));
  const inputs = [record, mean, precision, space.doublesFrom(means), neighbourhood] as const;
  await space.run('neighboursTask', plan, ...inputs, plan.rowsPerTask, rows, sums, weights);
  return { weightedSums: sums.slice(), weights: weights.slice() };
}
