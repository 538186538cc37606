// Copies between the host's arrays and kernel memory, row by row so that a large one can be aborted.
import { type Grid, newGrid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

export async function upload(space: Workspace, rows: readonly Float64Array[]): Promise<Grid> {
  const matrix = newGrid(space, rows.length, rows[0].length);
  for (const [i, row] of rows.entries()) {
    if (space.pace.isDue) await space.pace.pause();
    matrix.data.set(row, i * matrix.columns);
  }
  return matrix;
}

export async function download({ pace }: Workspace, { data, rows, columns }: Grid): Promise<Float64Array> {
  const copy = new Float64Array(data.length);
  for (let i = 0; i < rows; i++) {
    if (pace.isDue) await pace.pause();
    copy.set(data.subarray(i * columns, (i + 1) * columns), i * columns);
  }
  return copy;
}
