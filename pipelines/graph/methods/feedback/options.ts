import * as v from 'valibot';
import { COLUMN_NAMES } from '../../../data/column-options.js';
import { wholeNumber } from '../../../options.js';

export const MOST_HUBS = 100;

export interface FeedbackOptions {
  /** For 'feedback': the columns that may have an edge to any other. */
  readonly hubs?: readonly string[];
  /** For 'feedback': how many hubs to choose. Default: as many as lower the BIC. */
  readonly hubCount?: number;
  /** For 'feedback': a number of hubs that are not in the table. */
  readonly hidden?: number;
}

export const FEEDBACK_SCHEMAS = {
  hubs: COLUMN_NAMES,
  hubCount: v.optional(wholeNumber(0, MOST_HUBS)),
  hidden: v.optional(wholeNumber(1, MOST_HUBS)),
};

export interface FeedbackDetails {
  /** In the order in which they were given or chosen. Empty with `hidden`. */
  readonly hubs: readonly string[];
  /** For each hidden hub, the strongest first, its correlation with each column. Null without `hidden`. */
  readonly loadings: readonly (readonly number[])[] | null;
  /** The Kullback-Leibler divergence of the fit from `correlation`, in nats. Null if that matrix is singular. */
  readonly divergence: number | null;
  /** That of the unpruned model with no hub, with one, and so on. With `hidden`, that after each round of EM. */
  readonly divergencePath: readonly number[] | null;
  /** Of the inverse of the fitted correlation matrix of the columns. */
  readonly logDeterminant: number;
}
