// Blocked factorisation and inversion of positive definite matrices. Both read the lower triangle, work in place, and
// return the log-determinant, or NaN if the matrix is not positive definite.
import type { Workspace } from '../runtime/workspace.js';
import { type Grid, blockOf, gather, gridOver, mirror, scaleGrid, transposed } from './grid.js';
import { multiply } from './product.js';

const PANEL = 48;

export function factorise(space: Workspace, matrix: Grid): Promise<number> {
  return space.scoped(async (temporary) => {
    const size = matrix.rows;
    const inverseData = temporary.doubles(PANEL * PANEL);
    const panelData = temporary.doubles(size * PANEL);
    let logDeterminant = 0;
    for (let first = 0; first < size; first += PANEL) {
      const width = Math.min(PANEL, size - first);
      const end = first + width;
      const corner = blockOf(matrix, first, first, width, width);
      logDeterminant += space.call('factorBlock', corner.data, size, width, inverseData);
      if (Number.isNaN(logDeterminant)) return NaN;
      const below = blockOf(matrix, end, first, size - end, width);
      const panel = gridOver(panelData, size - end, width);
      await multiply(space, panel, below, transposed(gridOver(inverseData, width, width)));
      await gather(space, below, panel);
      const rest = blockOf(matrix, end, end, size - end, size - end);
      await multiply(space, rest, panel, transposed(panel), { add: -1, lowerOnly: true });
    }
    for (let i = 0; i < size; i++) matrix.data.fill(0, i * size + i + 1, (i + 1) * size);
    return logDeterminant;
  });
}

/** The sweep operator (Goodnight 1979) on blocks of pivots, which ends at minus the inverse. */
export function invert(space: Workspace, matrix: Grid): Promise<number> {
  return space.scoped(async (temporary) => {
    const size = matrix.rows;
    const inverseData = temporary.doubles(PANEL * PANEL);
    const panelData = temporary.doubles(size * PANEL);
    const whitenedData = temporary.doubles(size * PANEL);
    let logDeterminant = 0;
    for (let first = 0; first < size; first += PANEL) {
      const width = Math.min(PANEL, size - first);
      const panel = gridOver(panelData, size, width);
      const whitened = gridOver(whitenedData, size, width);
      const inverseFactor = gridOver(inverseData, width, width);
      const pivots = blockOf(panel, first, 0, width, width);
      space.call('exchangePanel', matrix.data, size, first, width, panelData, false);
      logDeterminant += space.call('factorBlock', pivots.data, width, width, inverseData);
      if (Number.isNaN(logDeterminant)) return NaN;
      await multiply(space, whitened, panel, transposed(inverseFactor));
      await multiply(space, matrix, whitened, transposed(whitened), { add: -1, lowerOnly: true });
      await multiply(space, panel, whitened, inverseFactor);
      pivots.data.fill(0, 0, width * width);
      await multiply(space, pivots, transposed(inverseFactor), inverseFactor, { add: -1 });
      space.call('exchangePanel', matrix.data, size, first, width, panelData, true);
    }
    await mirror(space, matrix);
    await scaleGrid(space, matrix, temporary.doubles(size).fill(-1));
    return logDeterminant;
  });
}
