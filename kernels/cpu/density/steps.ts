import type { DensitySteps } from '../../density.js';
import type { Workspace } from '../runtime/workspace.js';

export function densitySteps(_root: Workspace): DensitySteps {
  return {};
}
