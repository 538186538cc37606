import type { RobustSteps } from '../../robust.js';
import type { Workspace } from '../runtime/workspace.js';
import { testEllipticity } from './ellipticity.js';
import { nearestInMaxNorm } from './max-norm.js';
import { scatter, standardise } from './scatter.js';
import { shuffle } from './shuffle.js';
import { sparsify, thresholdErrors } from './sparse.js';

export function robustSteps(root: Workspace): RobustSteps {
  return {
    scales: (columns, plan) =>
      root.scoped(async (space) => {
        const { centres, scales } = await standardise(space, columns, plan);
        return { centres, scales };
      }),
    scatter: (...inputs) => root.scoped((space) => scatter(space, ...inputs)),
    shuffle: (...inputs) => root.scoped((space) => shuffle(space, ...inputs)),
    nearestInMaxNorm: (...inputs) => root.scoped((space) => nearestInMaxNorm(space, ...inputs)),
    sparsify: (...inputs) => root.scoped((space) => sparsify(space, ...inputs)),
    thresholdErrors,
    testEllipticity: (...inputs) => root.scoped((space) => testEllipticity(space, ...inputs)),
  };
}
