export interface ForestOptions {}

export const FOREST_SCHEMAS = {};

export type ForestDetails = null;
export const FOREST_FORMS = ['plain', 'scale-free', 'joint', 'blossom'] as const;
