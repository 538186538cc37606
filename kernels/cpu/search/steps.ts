import type { SearchSteps } from '../../search.js';
import type { Workspace } from '../runtime/workspace.js';
import { averageGraphs } from './chain.js';
import { bestForest, tryHubs } from './forests.js';

export function searchSteps(root: Workspace): SearchSteps {
  return {
    bestForest: (...inputs) => root.scoped((space) => bestForest(space, ...inputs)),
    tryHubs: (...inputs) => root.scoped((space) => tryHubs(space, ...inputs)),
    averageGraphs: (...inputs) => root.scoped((space) => averageGraphs(space, ...inputs)),
  };
}
