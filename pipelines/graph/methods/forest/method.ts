import type { GraphMethod } from '../../estimator.js';
import type { ForestDetails } from './options.js';

export const forest: GraphMethod<ForestDetails> = () => {
  throw new Error('The forest method is not built yet.');
};
