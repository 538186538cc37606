// A cross-validated error, as every model reports it.
import * as v from 'valibot';
import { COUNT, FINITE } from '../models/format.js';
import { wholeNumber } from '../options.js';

export interface Validation {
  /** What `error` measures, in words. Lower is better. */
  readonly metric: string;
  readonly folds: number;
  /** On rows that took no part in fitting or tuning. */
  readonly error: number;
  readonly standardError: number;
  /** The same for a model that knows no dependence. */
  readonly baseline: number;
}

export const FOLDS = v.optional(wholeNumber(3, 10), 5);
export const VALIDATION = { metric: v.string(), folds: COUNT, error: FINITE, standardError: FINITE, baseline: FINITE };

export function average(values: ArrayLike<number>): number {
  let mean = 0;
  // Dividing first keeps huge values from overflowing.
  for (let i = 0; i < values.length; i++) mean += values[i] / values.length;
  return mean;
}

/** `errors` are those of rows, or of folds. */
export function summariseErrors(
  metric: string,
  folds: number,
  errors: readonly number[],
  baselines: readonly number[],
): Validation {
  const error = average(errors);
  const spread = errors.reduce((root, each) => Math.hypot(root, (each - error) / errors.length), 0);
  const standardError = spread * Math.sqrt(errors.length / (errors.length - 1));
  return { metric, folds, error, standardError, baseline: average(baselines) };
}
