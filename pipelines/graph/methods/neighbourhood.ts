import type { GraphMethod } from '../estimator.js';

export const neighbourhood: GraphMethod<null> = () => {
  throw new Error('The neighbourhood method is not built yet.');
};
