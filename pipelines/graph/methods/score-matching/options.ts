export interface ScoreMatchingOptions {}

export const SCORE_MATCHING_SCHEMAS = {};

export type ScoreMatchingDetails = null;
