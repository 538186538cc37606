// Rows of a Gaussian with a full precision matrix.
import type { Chain, Gaussian, Moments, Posterior } from '../../latent.js';
import type { Workspace } from '../runtime/workspace.js';
import { type CpuBoxes, placeStream, planRows } from './boxes.js';

/** So many tasks run at once, each with totals of its own, so that the order of the sums is fixed. */
const MOST_TOTALS = 32;
const MOST_TOTAL_ENTRIES = 2 ** 23;

function planSweeps(
  space: Workspace,
  { size, rows, links, block }: CpuBoxes,
  sweeps: number,
): ReturnType<typeof planRows> {
  const costPerRow = 0.3 * size * (size + block ** 2) + (sweeps * links.length * (60 + size)) / rows;
  return planRows(rows, 100 + costPerRow, space.call('stripBytes', size));
}

export function placeGaussian(space: Workspace, { mean, precision }: Gaussian): [Float64Array, Float64Array] {
  return [space.doublesFrom(mean), space.doublesFrom(precision)];
}

/** From totals with size + 1 rows, in which a pair's product may be split between its two entries in any way. */
export function momentsFrom(totals: ArrayLike<number>, size: number): Moments {
  const products = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    for (let k = 0; k < size; k++) products[j * size + k] = (totals[j * size + k] + totals[k * size + j]) / 2;
  }
  return { products, sums: Float64Array.from({ length: size }, (_, j) => totals[size * size + j]) };
}

export async function moments(space: Workspace, boxes: CpuBoxes, model: Gaussian, sweeps: number): Promise<Moments> {
  const { size, rows, record } = boxes;
  const plan = planSweeps(space, boxes, sweeps);
  const area = size * (size + 1);
  const tasks = Math.min(plan.tasks, MOST_TOTALS, Math.floor(MOST_TOTAL_ENTRIES / area));
  const totals = space.doubles(tasks * area).fill(0);
  const gaussian = placeGaussian(space, model);
  const { rowsPerTask } = plan;
  const wave = { ...plan, tasks, cost: (plan.cost * tasks) / plan.tasks };
  for (let first = 0; first < rows; first += tasks * rowsPerTask)
    await space.run('latentMomentsTask', wave, record, ...gaussian, sweeps, first, rowsPerTask, rows, totals);
  for (let task = 1; task < tasks; task++) space.call('addScaled', totals, 1, totals.subarray(task * area), area);
  return momentsFrom(totals, size);
}

export async function posterior(
  space: Workspace,
  boxes: CpuBoxes,
  model: Gaussian,
  sweeps: number,
): Promise<Posterior> {
  const { size, rows, record } = boxes;
  const plan = planSweeps(space, boxes, sweeps);
  const [means, variances] = [space.doubles(rows * size), space.doubles(rows * size)];
  const gaussian = placeGaussian(space, model);
  await space.run('latentPosteriorTask', plan, record, ...gaussian, sweeps, plan.rowsPerTask, rows, means, variances);
  return { means: means.slice(), variances: variances.slice() };
}

export async function sample(space: Workspace, boxes: CpuBoxes, model: Gaussian, chain: Chain): Promise<Float64Array> {
  const { size, rows, record } = boxes;
  const { draws, warmUp, spacing } = chain;
  const plan = planSweeps(space, boxes, 2 * (warmUp + draws * spacing));
  const result = space.doubles(rows * draws * size);
  const inputs = [record, ...placeGaussian(space, model), placeStream(space, chain)] as const;
  await space.run('gibbsTask', plan, ...inputs, draws, warmUp, spacing, plan.rowsPerTask, rows, result);
  return result.slice();
}
