// What the host calls.
export { informationScratchBytes, informationTask } from './pairs';
export { spreadTask } from './windows';
