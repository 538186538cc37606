import type { DiscreteSteps } from '../../discrete.js';
import type { Workspace } from '../runtime/workspace.js';

export function discreteSteps(_root: Workspace): DiscreteSteps {
  return {};
}
