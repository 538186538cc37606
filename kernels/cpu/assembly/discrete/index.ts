// What the host calls.
export { blockResidualTask, updateBlockColumn } from './glasso';
export { groupLassoScratchDoubles, groupLassoTask } from './nodewise';
export { blockRefitScratchDoubles, blockRefitTask } from './refit';
export { crossTableTask, intersectLevels } from './tables';
