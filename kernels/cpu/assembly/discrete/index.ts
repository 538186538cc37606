// What the host calls.
export { crossTableScratchDoubles, crossTableTask } from './band';
export { blockResidualTask, updateBlockColumn } from './glasso';
export { groupLassoScratchDoubles, groupLassoTask } from './nodewise';
export { blockRefitScratchDoubles, blockRefitTask } from './refit';
export { intersectLevels } from './table';
