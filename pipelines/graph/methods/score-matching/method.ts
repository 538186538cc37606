import type { GraphMethod } from '../../estimator.js';
import type { ScoreMatchingDetails } from './options.js';

export const scoreMatching: GraphMethod<ScoreMatchingDetails> = () => {
  throw new Error('The scoreMatching method is not built yet.');
};
