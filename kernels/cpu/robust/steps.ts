import type { RobustSteps } from '../../robust.js';
import type { Workspace } from '../runtime/workspace.js';

export function robustSteps(_root: Workspace): RobustSteps {
  return {};
}
