import type { ScoreMatchingSteps } from '../../score-matching.js';
import type { Workspace } from '../runtime/workspace.js';

export function scoreMatchingSteps(_root: Workspace): ScoreMatchingSteps {
  return {};
}
