import type { GraphMethod } from '../../estimator.js';
import type { DiscreteDetails } from './options.js';

export const discrete: GraphMethod<DiscreteDetails> = () => {
  throw new Error('The discrete method is not built yet.');
};
