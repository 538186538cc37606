export interface AggregationOptions {}

export const AGGREGATION_SCHEMAS = {};

export type AggregationDetails = null;
