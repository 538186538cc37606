export interface FeedbackOptions {}

export const FEEDBACK_SCHEMAS = {};

export type FeedbackDetails = null;
