import type { Workspace } from '../runtime/workspace.js';
import { type Grid, blockOf } from './grid.js';

/** Keeps a task short however long the sums are. */
const MOST_DEPTH = 32768;
const COST_PER_TERM = 0.1;

export interface ProductOptions {
  /** Adds this multiple of the product to the target. Without it the target is overwritten. */
  readonly add?: number;
  /** The result is symmetric and only its lower triangle is wanted. Entries above it become arbitrary. */
  readonly lowerOnly?: boolean;
}

/** Large tiles spend less on packing; small ones give a small product enough tasks to share. */
function tileSizeFor({ rows, columns }: Grid): number {
  if (rows * columns >= 640 * 640) return 128;
  return rows * columns >= 160 * 160 ? 64 : 32;
}

/** The rows of `target` must be contiguous, and apart from both factors. */
export async function multiply(
  space: Workspace,
  target: Grid,
  left: Grid,
  right: Grid,
  { add, lowerOnly = false }: ProductOptions = {},
): Promise<void> {
  const { rows, columns } = target;
  const tileSize = tileSizeFor(target);
  const down = Math.ceil(rows / tileSize);
  const tasks = lowerOnly ? (down * (down + 1)) / 2 : down * Math.ceil(columns / tileSize);
  const scratchBytes = 8 * space.call('productScratchDoubles', tileSize);
  for (let start = 0; start === 0 || start < left.columns; start += MOST_DEPTH) {
    const depth = Math.min(MOST_DEPTH, left.columns - start);
    const cost = rows * columns * depth * COST_PER_TERM * (lowerOnly ? 0.5 : 1);
    const a = blockOf(left, 0, start, rows, depth);
    const b = blockOf(right, start, 0, depth, columns);
    const overwrite = add === undefined && start === 0;
    await space.run(
      'productTask',
      { tasks, cost, scratchBytes },
      ...([a.data, a.rowStep, a.columnStep] as const),
      ...([b.data, b.columnStep, b.rowStep] as const),
      ...([target.data, target.rowStep, rows, columns, depth] as const),
      ...([add ?? 1, overwrite, lowerOnly, tileSize] as const),
    );
  }
}
