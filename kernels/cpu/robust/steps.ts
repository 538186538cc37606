import type { RobustSteps } from '../../robust.js';
import type { Workspace } from '../runtime/workspace.js';
import { scatter, standardise } from './scatter.js';

export function robustSteps(root: Workspace): RobustSteps {
  return {
    scales: (columns, plan) =>
      root.scoped(async (space) => {
        const { centres, scales } = await standardise(space, columns, plan);
        return { centres, scales };
      }),
    scatter: (...inputs) => root.scoped((space) => scatter(space, ...inputs)),
  };
}
