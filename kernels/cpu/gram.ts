// Products and lasso paths with one symmetric matrix.
import type { Gram, LassoFit, LassoOptions } from '../host.js';
import type { Workspace } from './runtime/workspace.js';

const MOST_ROUNDS = 200;

export function placeGram(space: Workspace, matrix: Float64Array): Gram {
  const size = Math.sqrt(matrix.length);
  const record = space.record([size, space.doublesFrom(matrix), space.ints(size + 1), space.doubles(size + 1)]);
  const [vector, image, goal] = [space.doubles(size), space.doubles(size), space.doubles(size)];
  let scratch: Float64Array | undefined;

  async function solve(penalty: number, ridge: number, tolerance: number): Promise<LassoFit> {
    scratch ??= space.doubles(space.call('lassoScratchDoubles', size));
    let rounds = 0;
    for (; rounds < MOST_ROUNDS; rounds++) {
      if (!space.call('improveLasso', record, ridge, penalty, tolerance, vector, image, scratch)) break;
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
    dantzigPath: () => Promise.reject(new Error('The Dantzig selector is not built yet.')),
  };
}
