import type { InformationPlan } from '../information.js';
import type { PairGrids } from './concordance.js';
import type { Grid } from './linear/grid.js';
import type { Workspace } from './runtime/workspace.js';

export async function information(_space: Workspace, _data: Grid, _plan: InformationPlan): Promise<PairGrids> {
  throw new Error('Mutual information is not built yet.');
}
