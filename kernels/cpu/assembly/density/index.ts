// What the host calls.
export { freedomTask, normalScoresTask } from './margins';
export { countCells, heldOutGainTask, ratioScratchDoubles, ratiosTask } from './ratios';
export { logCopulaTask, rowScratchDoubles } from './rows';
