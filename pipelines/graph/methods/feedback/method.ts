import type { GraphMethod } from '../../estimator.js';
import type { FeedbackDetails } from './options.js';

export const feedback: GraphMethod<FeedbackDetails> = () => {
  throw new Error('The feedback method is not built yet.');
};
