import type { GraphMethod } from '../../estimator.js';

export const triangleFree: GraphMethod<null> = () => {
  throw new Error('The triangleFree method is not built yet.');
};
