import type { GraphMethod } from '../estimator.js';

export const clime: GraphMethod<null> = () => {
  throw new Error('The clime method is not built yet.');
};
