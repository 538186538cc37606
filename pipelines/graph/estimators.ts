// The graph methods. A new one is a file and a line in the table, and gets selection and the command line with it.
import type { GraphMethod } from './estimator.js';
import type { AggregationDetails } from './methods/aggregation/options.js';
import type { DiscreteDetails } from './methods/discrete/options.js';
import type { FeedbackDetails } from './methods/feedback/options.js';
import type { ForestDetails } from './methods/forest/options.js';
import type { ScoreMatchingDetails } from './methods/score-matching/options.js';

/** What each method adds to the result. */
export interface MethodDetails {
  glasso: null;
  neighbourhood: null;
  clime: null;
  'score-matching': ScoreMatchingDetails;
  aggregation: AggregationDetails;
  'chow-liu': null;
  feedback: FeedbackDetails;
  forest: ForestDetails;
  'triangle-free': null;
  discrete: DiscreteDetails;
}

export type MethodName = keyof MethodDetails;

/** Each loads when it is used. */
export const GRAPH_METHODS: { [Name in MethodName]: () => Promise<GraphMethod<MethodDetails[Name]>> } = {
  glasso: async () => (await import('./methods/glasso.js')).glasso,
  neighbourhood: async () => (await import('./methods/neighbourhood.js')).neighbourhood,
  clime: async () => (await import('./methods/clime.js')).clime,
  'score-matching': async () => (await import('./methods/score-matching/method.js')).scoreMatching,
  aggregation: async () => (await import('./methods/aggregation/method.js')).aggregation,
  'chow-liu': async () => (await import('./methods/chow-liu.js')).chowLiu,
  feedback: async () => (await import('./methods/feedback/method.js')).feedback,
  forest: async () => (await import('./methods/forest/method.js')).forest,
  'triangle-free': async () => (await import('./methods/triangle-free/method.js')).triangleFree,
  discrete: async () => (await import('./methods/discrete/method.js')).discrete,
};
