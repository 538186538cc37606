export interface TriangleFreeOptions {}

export const TRIANGLE_FREE_SCHEMAS = {};
