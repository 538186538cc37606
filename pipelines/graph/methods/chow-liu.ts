import type { GraphMethod } from '../estimator.js';

export const chowLiu: GraphMethod<null> = () => {
  throw new Error('The chowLiu method is not built yet.');
};
