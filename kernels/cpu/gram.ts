// Products and lasso paths with one symmetric matrix.
import type { Gram, LassoFit, LassoOptions } from '../host.js';
import { dantzigPath } from './columns.js';
import { gridOver } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

const MOST_ROUNDS = 200;

export function placeGram(space: Workspace, matrix: Float64Array): Gram {
  const size = Math.sqrt(matrix.length);
  const entries = space.doublesFrom(matrix);
  const record = space.record([size, entries, space.ints(size + 1), space.doubles(size + 1)]);
  const [vector, image, goal, levels] = Array.from({ length: 4 }, () => space.doubles(size));
  let scratch: Float64Array | undefined;

  async function solve(penalty: number, ridge: number, tolerance: number): Promise<LassoFit> {
    scratch ??= space.doubles(space.call('lassoScratchDoubles', size));
    levels.fill(penalty);
    let rounds = 0;
    for (; rounds < MOST_ROUNDS; rounds++) {
      if (space.call('largestViolation', size, levels, vector, image) <= tolerance) break;
      space.call('improveLasso', record, ridge, penalty, levels, tolerance, vector, image, scratch);
      space.call('findLassoResiduals', record, goal, ridge, vector, image);
      if (space.pace.isDue) await space.pace.pause();
    }
    return { coefficients: vector.slice(), converged: rounds < MOST_ROUNDS };
  }

  return {
    times(given) {
      vector.set(given);
      space.call('gramTimes', record, vector, image);
      return image.slice();
    },
    async lassoPath(target, penalties, { start, ridge = 0, tolerance = 1e-6 }: LassoOptions = {}) {
      goal.set(target);
      vector.fill(0).set(start ?? []);
      space.call('findLassoResiduals', record, goal, ridge, vector, image);
      const fits: LassoFit[] = [];
      for (const penalty of penalties) fits.push(await solve(penalty, ridge, tolerance));
      return fits;
    },
    dantzigPath: (target, bounds) =>
      space.scoped((own) => dantzigPath(own, gridOver(entries, size, size), target, bounds)),
  };
}
