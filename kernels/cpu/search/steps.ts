import type { SearchSteps } from '../../search.js';
import type { Workspace } from '../runtime/workspace.js';

export function searchSteps(_root: Workspace): SearchSteps {
  return {};
}
