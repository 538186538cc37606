import type { HostSteps } from '../latent.js';
import { localResiduals } from './latent/neighbours.js';
import { factorise, invert } from './linear/cholesky.js';
import { type Grid, gridOver, newGrid } from './linear/grid.js';
import { multiply } from './linear/product.js';
import type { Workspace } from './runtime/workspace.js';

function place(space: Workspace, values: Float64Array, rows: number): Grid {
  return gridOver(space.doublesFrom(values), rows, values.length / rows);
}

export function hostSteps(root: Workspace): HostSteps {
  const inPlace = (step: typeof invert) => (values: Float64Array) =>
    root.scoped(async (space) => {
      const matrix = place(space, values, Math.sqrt(values.length));
      return Number.isNaN(await step(space, matrix)) ? null : matrix.data.slice();
    });
  return {
    normalCdf: root.kernels.normalCdf,
    normalQuantile: root.kernels.normalQuantile,
    invert: inPlace(invert),
    cholesky: inPlace(factorise),
    multiply: (left, right, depth) =>
      root.scoped(async (space) => {
        const product = newGrid(space, left.length / depth, right.length / depth);
        await multiply(space, product, place(space, left, product.rows), place(space, right, depth));
        return product.data.slice();
      }),
    localResiduals: (...inputs) => root.scoped((space) => localResiduals(space, ...inputs)),
  };
}
