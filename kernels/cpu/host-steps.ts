import type { HostSteps } from '../host.js';
import { boxProbabilities } from './box-probabilities.js';
import { placeGram } from './gram.js';
import { localResiduals } from './latent/neighbours.js';
import { factorise, invert } from './linear/cholesky.js';
import { solveTridiagonal } from './linear/divide-and-conquer.js';
import { type Grid, gridOver, newGrid } from './linear/grid.js';
import { multiply } from './linear/product.js';
import { reflectBack, tridiagonalise } from './linear/tridiagonal.js';
import type { Workspace } from './runtime/workspace.js';
import { searchSteps } from './search/steps.js';
import { discreteSteps } from './discrete/steps.js';
import { densitySteps } from './density/steps.js';
import { scoreMatchingSteps } from './score-matching/steps.js';
import { robustSteps } from './robust/steps.js';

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
    robust: robustSteps(root),
    scoreMatching: scoreMatchingSteps(root),
    density: densitySteps(root),
    discrete: discreteSteps(root),
    search: searchSteps(root),
    normalCdf: root.kernels.normalCdf,
    normalQuantile: root.kernels.normalQuantile,
    truncatedMean: root.kernels.truncatedMean,
    invert: inPlace(invert),
    cholesky: inPlace(factorise),
    eigenpairs: (matrix) =>
      root.scoped(async (space) => {
        const form = await tridiagonalise(space, place(space, matrix, Math.sqrt(matrix.length)));
        const { values, vectors } = await solveTridiagonal(space, form);
        await reflectBack(space, form, vectors);
        return { values: values.slice(), vectors: vectors.data.slice() };
      }),
    multiply: (left, right, depth) =>
      root.scoped(async (space) => {
        const product = newGrid(space, left.length / depth, right.length / depth);
        await multiply(space, product, place(space, left, product.rows), place(space, right, depth));
        return product.data.slice();
      }),
    withGram: (matrix, work) => root.scoped((space) => work(placeGram(space, matrix))),
    boxProbabilities: (...inputs) => root.scoped((space) => boxProbabilities(space, ...inputs)),
    localResiduals: (...inputs) => root.scoped((space) => localResiduals(space, ...inputs)),
  };
}
