// What the host calls.
export { bandStartCount, spreadTask } from './masses';
export { informationScratchBytes, informationTask } from './pairs';
