import * as v from 'valibot';
import { satisfying, wholeNumber } from '../../../options.js';

const MOST_STEPS = 1e8;

export interface AggregationOptions {
  /** For 'aggregation': the steps that are averaged, after as many of burn-in. Default: 10 a candidate, at least 2000. */
  readonly steps?: number;
  /** For 'aggregation': correlations below this count as 0 in the half of the rows that weighs the graphs. Default 0. */
  readonly cutoff?: number | 'cv';
}

const isCutoff = (value: unknown): boolean => value === 'cv' || (typeof value === 'number' && value >= 0 && value <= 1);

export const AGGREGATION_SCHEMAS = {
  steps: v.optional(wholeNumber(1, MOST_STEPS)),
  cutoff: v.optional(satisfying<number | 'cv'>(isCutoff, 'cv, or a number from 0 to 1'), 0),
};

export interface AveragedEntry {
  readonly source: string;
  readonly target: string;
  /** The entry of the averaged precision matrix. */
  readonly value: number;
  /** The share of the steps at which the pair was an edge. */
  readonly frequency: number;
}

export interface AggregationDetails {
  /** The averaged precision matrix. It has an entry for each pair that was ever an edge, the most frequent first. */
  readonly average: {
    readonly names: readonly string[];
    readonly diagonal: readonly number[];
    readonly entries: readonly AveragedEntry[];
  };
  /** The number of pairs that passed the screening. */
  readonly candidates: number;
  readonly steps: number;
  /** The share of those steps that changed the graph. */
  readonly acceptance: number;
  readonly cutoff: number;
}
