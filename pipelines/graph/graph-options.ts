import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import { CORRELATION_SCHEMAS, type CorrelationOptions } from '../correlation/correlate.js';
import { refuseIdleShrink } from '../correlation/repair.js';
import { NOT_NEGATIVE, SWITCH, type Settings, keyOf, parseOptions, refuseUnused, wholeNumber } from '../options.js';
import { CRITERIA } from '../selection/criteria.js';
import { GRAPH_METHODS } from './estimators.js';
import { PENALTY_SCHEMAS, type PenaltyOptions } from './penalty.js';

export interface GraphOptions extends CorrelationOptions, PenaltyOptions {
  /** Default 'glasso'. */
  readonly method?: keyof typeof GRAPH_METHODS;
  /** How the penalty is chosen when `lambda` is not given. Default 'refit'. */
  readonly select?: keyof typeof CRITERIA;
  /** For 'refit' and 'ebic': larger values give sparser graphs, and 0 gives BIC. Default 0.5. */
  readonly gamma?: number;
  /** For 'cv'. Default 5. */
  readonly folds?: number;
  /** The data is a correlation or covariance matrix. */
  readonly matrix?: boolean;
  /** The number of rows behind that matrix. */
  readonly n?: number;
}

export const GRAPH_SCHEMAS = {
  ...CORRELATION_SCHEMAS,
  ...PENALTY_SCHEMAS,
  method: v.optional(keyOf(GRAPH_METHODS), 'glasso'),
  select: v.optional(keyOf(CRITERIA), 'refit'),
  gamma: v.optional(NOT_NEGATIVE, 0.5),
  folds: v.optional(wholeNumber(2, 100), 5),
  matrix: SWITCH,
  n: v.optional(wholeNumber(3, Number.MAX_SAFE_INTEGER)),
};

export type GraphSettings = Settings<typeof GRAPH_SCHEMAS>;

export function parseGraphOptions(options: GraphOptions | undefined): GraphSettings {
  const settings = parseOptions(GRAPH_SCHEMAS, options);
  refuseIdleShrink(settings, options);
  if (settings.matrix) refuseUnused(options, ['correlation', 'types', 'levels'], 'with `matrix`');
  else refuseUnused(options, ['n'], 'without `matrix`');
  if (settings.matrix && settings.n === undefined) {
    throw new OptionError('missing-option', '`matrix` needs `n`, the number of rows that the matrix came from.');
  }
  if (settings.lambda !== undefined) {
    refuseUnused(options, ['select', 'gamma', 'folds', 'pathLength', 'pathRatio'], 'with `lambda`');
  }
  const { reads } = CRITERIA[settings.select];
  refuseUnused(
    options,
    ['gamma', 'folds'].filter((name) => !reads.includes(name)),
    `when \`select\` is ${settings.select}`,
  );
  return settings;
}
