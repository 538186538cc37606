// What the host calls.
export { spreadTask } from './masses';
export { informationScratchBytes, informationTask } from './pairs';
