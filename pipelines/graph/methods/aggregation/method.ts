import type { GraphMethod } from '../../estimator.js';
import type { AggregationDetails } from './options.js';

export const aggregation: GraphMethod<AggregationDetails> = () => {
  throw new Error('The aggregation method is not built yet.');
};
