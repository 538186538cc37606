import type { Draws } from '../contract.js';
import { type Grid, newGrid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

/** As in assembly/random.ts. */
const DRAWS_PER_TASK = 16384;

export async function draw(space: Workspace, rows: number, columns: number, draws: Draws): Promise<Grid> {
  const result = newGrid(space, rows, columns);
  const count = rows * columns;
  const plan = { tasks: Math.ceil(count / DRAWS_PER_TASK), cost: 15 * count };
  await space.run('drawTask', plan, result.data, count, draws.seed, draws.stream, draws.distribution === 'normal');
  return result;
}

export async function mapEntries(
  space: Workspace,
  kernel: 'normalCdfTask' | 'normalQuantileTask',
  { data, rows, columns }: Grid,
): Promise<Grid> {
  const result = newGrid(space, rows, columns);
  await space.run(kernel, { tasks: rows, cost: 15 * data.length }, data, columns, result.data);
  return result;
}
