// A cross-validated error, as every model reports it.
import * as v from 'valibot';
import { COUNT, FINITE } from '../models/format.js';
import { keyOf, wholeNumber } from '../options.js';

/** In words. */
export const METRICS = {
  'error-rate': 'share of wrong classes',
  'absolute-error': 'mean absolute error',
  'variance-left': "share of the normal scores' variance left",
  'one-minus-correlation': '1 minus the correlation of the scores',
  'log-loss': 'negative log-likelihood of a row',
};
export type Metric = keyof typeof METRICS;

export interface Validation {
  /** What `error` measures. Lower is better. */
  readonly metric: Metric;
  readonly folds: number;
  /** On rows that took no part in fitting or tuning. */
  readonly error: number;
  readonly standardError: number;
  /** The same for a model that knows no dependence. */
  readonly baseline: number;
}

export const FOLDS = v.optional(wholeNumber(3, 10), 5);
export const VALIDATION = {
  metric: keyOf(METRICS),
  folds: COUNT,
  error: FINITE,
  standardError: FINITE,
  baseline: FINITE,
};

export function average(values: ArrayLike<number>): number {
  let mean = 0;
  // Dividing first keeps huge values from overflowing.
  for (let i = 0; i < values.length; i++) mean += values[i] / values.length;
  return mean;
}

export function standardErrorOf(values: readonly number[]): number {
  const mean = average(values);
  const spread = values.reduce((root, each) => Math.hypot(root, (each - mean) / values.length), 0);
  return spread * Math.sqrt(values.length / (values.length - 1));
}

/** `errors` are those of rows, or of folds. */
export function summariseErrors(
  metric: Metric,
  folds: number,
  errors: readonly number[],
  baselines: readonly number[],
): Validation {
  return {
    metric,
    folds,
    error: average(errors),
    standardError: standardErrorOf(errors),
    baseline: average(baselines),
  };
}
