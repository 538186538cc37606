import * as v from 'valibot';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { RUN_SCHEMAS, type RunOptions } from '../job.js';
import { type Settings, numberWhere, oneOf, refuseUnused, wholeNumber } from '../options.js';
import { LEAST_SHRINK } from './m-step.js';
import { MOST_RANK } from './search.js';

export const METHODS = ['full', 'mini-batch', 'low-rank'] as const;
export type ImputationMethod = (typeof METHODS)[number];

export interface ModelOptions extends ColumnOptions, RunOptions {
  /** Default 'auto', which goes by the table's shape. */
  readonly method?: ImputationMethod | 'auto';
  /** The number of factors, which makes the method 'low-rank'. Default: chosen on held-out cells. */
  readonly rank?: number;
  /** The weight of the identity in a full model. Default: chosen on held-out cells, unless the table is long. */
  readonly shrink?: number;
  /** The rows in a mini-batch, which makes the method 'mini-batch'. Default: a fiftieth of all. */
  readonly batchSize?: number;
  /** Default 200. */
  readonly maxIterations?: number;
}

export interface ImputerOptions extends ModelOptions {
  /** Whether to try a correction from the nearest rows. If it is kept, the model holds those rows. Default true. */
  readonly local?: boolean;
}

export const BATCH_SIZE = v.optional(wholeNumber(2, 1e6));
export const COVERAGE = v.optional(
  numberWhere((value) => value > 0 && value < 1, 'a number between 0 and 1'),
  0.95,
);

export const MODEL_SCHEMAS = {
  ...COLUMN_SCHEMAS,
  method: v.optional(oneOf(['auto', ...METHODS]), 'auto'),
  rank: v.optional(wholeNumber(1, MOST_RANK)),
  shrink: v.optional(
    numberWhere((value) => value >= LEAST_SHRINK && value < 1, `a number from ${LEAST_SHRINK} to below 1`),
  ),
  batchSize: BATCH_SIZE,
  maxIterations: v.optional(wholeNumber(1, 1e6), 200),
  ...RUN_SCHEMAS,
};

export const IMPUTER_SCHEMAS = { ...MODEL_SCHEMAS, local: v.optional(v.boolean('true or false'), true) };

export type ModelSettings = Settings<typeof MODEL_SCHEMAS> & { readonly local?: boolean };

/** The method that the options ask for, or null. It refuses those that the method would ignore. */
export function askedMethod(settings: ModelSettings): ImputationMethod | null {
  const implied = settings.rank ? 'low-rank' : settings.batchSize ? 'mini-batch' : null;
  const method = settings.method === 'auto' ? implied : settings.method;
  const unused = { full: ['rank', 'batchSize'], 'mini-batch': ['rank'], 'low-rank': ['shrink', 'batchSize'] };
  if (method !== null) refuseUnused(settings, unused[method], `with the ${method} method`);
  return method;
}
