import * as v from 'valibot';
import { INNER_SHARE, numberWhere, wholeNumber } from '../options.js';

/** The rules of selection that every method has, since they need only its graphs on subsamples. */
export const SUBSAMPLE_RULES = ['stars', 'stability'] as const;
export type SubsampleRule = (typeof SUBSAMPLE_RULES)[number];

export function isSubsampleRule(select: string | null | undefined): select is SubsampleRule {
  return SUBSAMPLE_RULES.some((rule) => rule === select);
}

export interface ResamplingOptions {
  /** Their number. Default 20 for 'stars' and 50 for 'stability'. */
  readonly subsamples?: number;
  /** The rows in each. Default: 10 times the root of n, but at most 80% of n. */
  readonly subsampleRows?: number;
  /** For 'stars': the graph must stay below this mean of 4 f (1 - f) over the pairs' frequencies f. Default 0.1. */
  readonly maxInstability?: number;
  /** For 'stability': an edge must be in more than this share of the subsamples. Default 0.95. */
  readonly minFrequency?: number;
  /** The number of bootstrap samples, for an interval and a frequency of each edge. */
  readonly bootstrap?: number;
  /** Of those intervals. Default 0.95. */
  readonly coverage?: number;
  /** The number of fits without some of the rows, to see how many can go before the network changes. */
  readonly caseDropping?: number;
}

export function asksForResampling({
  select,
  bootstrap,
  caseDropping,
}: ResamplingOptions & { readonly select?: string }): boolean {
  return isSubsampleRule(select) || (bootstrap ?? caseDropping) !== undefined;
}

const MOST_RESAMPLES = 20_000;
export const LEAST_ROWS = 3;

export const RESAMPLING_SCHEMAS = {
  subsamples: v.optional(wholeNumber(2, MOST_RESAMPLES)),
  subsampleRows: v.optional(wholeNumber(LEAST_ROWS, Number.MAX_SAFE_INTEGER)),
  maxInstability: v.optional(INNER_SHARE, 0.1),
  minFrequency: v.optional(
    numberWhere((value) => value >= 0.5 && value < 1, 'a number of at least 0.5 and below 1'),
    0.95,
  ),
  bootstrap: v.optional(wholeNumber(2, MOST_RESAMPLES)),
  coverage: v.optional(INNER_SHARE, 0.95),
  caseDropping: v.optional(wholeNumber(10, MOST_RESAMPLES)),
};
