import type { Columns } from '../../density.js';
import type { Workspace } from '../runtime/workspace.js';

/** In nanoseconds, to smooth and balance the table of one pair. */
export const COST_PER_TABLE = 1e5;

/** Copies lists of one length into kernel memory, one after the other. */
export function placeColumns(space: Workspace, columns: Columns): Float64Array {
  const length = columns[0]?.length ?? 0;
  const placed = space.doubles(columns.length * length);
  columns.forEach((column, j) => placed.set(column, j * length));
  return placed;
}
