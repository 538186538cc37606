// Pearson correlations on the observations that each pair shares, from matrix products.
import type { PairGrids } from './concordance.js';
import { type Grid, copyGrid, mirror, newGrid, transposed } from './linear/grid.js';
import { multiply } from './linear/product.js';
import type { Workspace } from './runtime/workspace.js';

/** In place: mean 0, length 1, and 0 in the holes. */
export function standardiseRows(
  space: Workspace,
  { data, rows, columns }: Grid,
  present: Grid | null,
  squares: Grid | null,
): Promise<void> {
  return space.run(
    'standardiseTask',
    { tasks: rows, cost: 4 * data.length },
    data,
    columns,
    present?.data ?? null,
    squares?.data ?? null,
  );
}

/** `spearman` maps each correlation r to 2 sin(pi r / 6). */
export async function pearson(space: Workspace, data: Grid, scale: 'plain' | 'spearman'): Promise<PairGrids> {
  const { rows: size, columns: observations } = data;
  const values = newGrid(space, size);
  const shared = data.data.includes(NaN) ? newGrid(space, size) : null;
  await space.scoped(async (temporary) => {
    const centred = await copyGrid(temporary, data);
    const present = shared && newGrid(temporary, size, observations);
    const squares = shared && newGrid(temporary, size, observations);
    await standardiseRows(space, centred, present, squares);
    await multiply(space, values, centred, transposed(centred), { lowerOnly: true });

    const totalWherePresent = async (cells: Grid | null): Promise<Float64Array | null> => {
      if (!present || !cells) return null;
      const totals = newGrid(temporary, size);
      await multiply(space, totals, cells, transposed(present));
      return totals.data;
    };
    if (shared && present) await multiply(space, shared, present, transposed(present), { lowerOnly: true });
    await space.run(
      'pearsonTask',
      { tasks: size, cost: 3 * size * size },
      values.data,
      size,
      shared?.data ?? null,
      await totalWherePresent(centred),
      await totalWherePresent(squares),
      scale === 'spearman',
    );
  });
  await mirror(space, values);
  if (shared) await mirror(space, shared);
  return { values, shared };
}
