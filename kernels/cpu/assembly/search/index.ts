// What the host calls.
export { runChain } from './chain';
export { findForest, forestScratchDoubles, tryHubTask } from './forests';
