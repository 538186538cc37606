// The options that only some methods have.
import * as v from 'valibot';
import { oneOf } from '../options.js';
import { AGGREGATION_SCHEMAS, type AggregationOptions } from './methods/aggregation/options.js';
import { DISCRETE_FORMS, DISCRETE_SCHEMAS, type DiscreteOptions } from './methods/discrete/options.js';
import { FEEDBACK_SCHEMAS, type FeedbackOptions } from './methods/feedback/options.js';
import { FOREST_FORMS, FOREST_SCHEMAS, type ForestOptions } from './methods/forest/options.js';
import { SCORE_MATCHING_SCHEMAS, type ScoreMatchingOptions } from './methods/score-matching/options.js';
import { TRIANGLE_FREE_SCHEMAS, type TriangleFreeOptions } from './methods/triangle-free/options.js';

export const EDGE_RULES = ['and', 'or'] as const;
export type EdgeRule = (typeof EDGE_RULES)[number];

const FORMS = [...FOREST_FORMS, ...DISCRETE_FORMS];

export interface MethodOptions
  extends
    AggregationOptions,
    DiscreteOptions,
    FeedbackOptions,
    ForestOptions,
    ScoreMatchingOptions,
    TriangleFreeOptions {
  /** Where each column chooses its neighbours: whether an edge needs both of its ends, or either. */
  readonly rule?: EdgeRule;
  /** Of 'forest' or 'discrete'. */
  readonly form?: (typeof FORMS)[number];
  /** For 'forest': the column whose values each get a forest of their own. */
  readonly group?: string;
}

export const METHOD_SCHEMAS = {
  rule: v.optional(oneOf(EDGE_RULES)),
  form: v.optional(oneOf(FORMS)),
  group: v.optional(v.string('the name of a column')),
  ...SCORE_MATCHING_SCHEMAS,
  ...AGGREGATION_SCHEMAS,
  ...FEEDBACK_SCHEMAS,
  ...FOREST_SCHEMAS,
  ...TRIANGLE_FREE_SCHEMAS,
  ...DISCRETE_SCHEMAS,
};
