import type { Plan } from '../runtime/scheduler.js';
import type { Workspace } from '../runtime/workspace.js';

/** A matrix in kernel memory: entry (i, j) is data[i * rowStep + j * columnStep]. */
export interface Grid {
  readonly data: Float64Array;
  readonly rows: number;
  readonly columns: number;
  readonly rowStep: number;
  readonly columnStep: number;
}

export function gridOver(data: Float64Array, rows: number, columns: number): Grid {
  return { data, rows, columns, rowStep: columns, columnStep: 1 };
}

export function newGrid(space: Workspace, rows: number, columns = rows): Grid {
  return gridOver(space.doubles(rows * columns), rows, columns);
}

export async function copyGrid(space: Workspace, source: Grid): Promise<Grid> {
  const copy = newGrid(space, source.rows, source.columns);
  await gather(space, copy, source);
  return copy;
}

export function transposed({ data, rows, columns, rowStep, columnStep }: Grid): Grid {
  return { data, rows: columns, columns: rows, rowStep: columnStep, columnStep: rowStep };
}

export function blockOf(grid: Grid, top: number, left: number, rows: number, columns: number): Grid {
  const { data, rowStep, columnStep } = grid;
  return { data: data.subarray(top * rowStep + left * columnStep), rows, columns, rowStep, columnStep };
}

/** The plan for a kernel that takes bands of rows. */
export function byBands(space: Workspace, rows: number, costPerRow: number, scratchBytes = 0): Plan {
  return { tasks: space.call('bandCount', rows), cost: rows * costPerRow, scratchBytes };
}

/** Copies the lower triangle onto the upper. */
export function mirror(space: Workspace, { data, rows }: Grid): Promise<void> {
  return space.run('mirrorTask', byBands(space, rows, rows / 2), data, rows);
}

/** target[i, j] = source[rowList[i], columnList[j]]. A null list means all, in order. */
export function gather(
  space: Workspace,
  target: Grid,
  source: Grid,
  rowList: Int32Array | null = null,
  columnList: Int32Array | null = null,
): Promise<void> {
  const { data, rowStep, rows, columns } = target;
  const plan = byBands(space, rows, columns / 2);
  return space.run('gatherTask', plan, source.data, source.rowStep, rowList, columnList, data, rowStep, rows, columns);
}

export function scaleGrid(
  space: Workspace,
  { data, rows, columns }: Grid,
  rowFactors: Float64Array,
  columnFactors: Float64Array | null = null,
): Promise<void> {
  return space.run('scaleTask', byBands(space, rows, columns / 2), data, rows, columns, rowFactors, columnFactors);
}
