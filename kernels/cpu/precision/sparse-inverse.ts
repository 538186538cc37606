// The exact inverse of a sparse positive definite matrix. Columns of low degree are eliminated one by one, the dense
// core that remains is inverted, and the eliminated columns are predicted from it in reverse order.
import { invert } from '../linear/cholesky.js';
import { type Grid, byBands, gather, newGrid } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';
import { type Regressions, accumulate, batchesOf, newRegressions, spreadBatch } from './regressions.js';

const MOST_ELIMINATED_DEGREE = 96;

/** Re-indexes the eliminations by column. A column's wave comes after the waves of all that it is predicted from. */
function arrangeWaves(
  space: Workspace,
  steps: Regressions,
  order: Int32Array,
  size: number,
): [Regressions, Int32Array] {
  const starts = space.ints(size + 1).fill(0);
  order.forEach((column, step) => (starts[column + 1] = steps.starts[step + 1] - steps.starts[step]));
  const byColumn = newRegressions(space, starts, accumulate(starts), space.doubles(size));
  const waves = new Int32Array(size).fill(-1);
  for (let step = order.length - 1; step >= 0; step--) {
    const column = order[step];
    let wave = 0;
    for (let from = steps.starts[step], to = starts[column]; to < starts[column + 1]; from++, to++) {
      byColumn.neighbours[to] = steps.neighbours[from];
      byColumn.coefficients[to] = steps.coefficients[from];
      wave = Math.max(wave, waves[steps.neighbours[from]] + 1);
    }
    byColumn.variances[column] = steps.variances[step];
    waves[column] = wave;
  }
  return [byColumn, waves];
}

/**
 * Inverts `matrix` in place and destroys `marks`, its pattern. Returns the log-determinant, or NaN as `invert` does.
 */
export function invertSparse(space: Workspace, matrix: Grid, marks: Int32Array): Promise<number> {
  return space.scoped(async (temporary) => {
    const { data, rows: size } = matrix;
    const order = temporary.ints(size);
    const steps = newRegressions(
      temporary,
      temporary.ints(size + 1),
      size * MOST_ELIMINATED_DEGREE,
      temporary.doubles(size),
    );
    const degrees = temporary.ints(size);
    const count = space.call(
      'eliminateSparseColumns',
      data,
      marks,
      size,
      MOST_ELIMINATED_DEGREE,
      degrees,
      order,
      steps.record,
    );
    if (count < 0) return NaN;
    const [regressions, waves] = arrangeWaves(temporary, steps, order.subarray(0, count), size);

    const coreColumns = temporary.intsFrom(Array.from(waves.keys()).filter((column) => waves[column] < 0));
    const core = newGrid(temporary, coreColumns.length);
    await gather(space, core, matrix, coreColumns, coreColumns);
    const coreLogDeterminant = await invert(space, core);
    if (Number.isNaN(coreLogDeterminant)) return NaN;
    const positions = temporary.ints(size).fill(-1);
    coreColumns.forEach((column, position) => (positions[column] = position));
    await space.run('placeCoreTask', byBands(space, size, size), core.data, core.rows, positions, data, size);

    for (const wave of batchesOf(temporary, regressions, waves)) {
      const plan = {
        tasks: wave.columns.length,
        cost: 0.15 * size * wave.degrees,
        scratchBytes: 16 * wave.mostDegree + 16,
      };
      await space.run('predictRowTask', plan, regressions.record, wave.columns, data, size);
      await spreadBatch(space, regressions, wave, matrix);
    }
    return steps.variances.subarray(0, count).reduce((sum, variance) => sum - Math.log(variance), coreLogDeterminant);
  });
}
