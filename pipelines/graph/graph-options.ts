import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import {
  CORRELATION_SCHEMAS,
  type CorrelationOptions,
  squaresFor as squaresForRepair,
} from '../correlation/correlate.js';
import { ESTIMATE_OPTIONS, REPAIR_OPTIONS, checkCorrelationOptions } from '../correlation/options.js';
import { COLUMN_SCHEMAS } from '../data/column-options.js';
import { RUN_SCHEMAS } from '../job.js';
import {
  NOT_NEGATIVE,
  SWITCH,
  type Settings,
  keyOf,
  oneOf,
  optionsWithout,
  parseOptions,
  refuseUnused,
  wholeNumber,
} from '../options.js';
import {
  RESAMPLING_SCHEMAS,
  type ResamplingOptions,
  SUBSAMPLE_RULES,
  asksForResampling,
  isSubsampleRule,
} from '../resampling/options.js';
import { CRITERIA, SELECT_NAMES, type SelectName, isCriterion } from '../selection/criteria.js';
import { TASK_SCHEMAS, type TaskOptions } from '../tasks/options.js';
import type { Estimator } from './estimator.js';
import { GRAPH_METHODS, type MethodName } from './estimators.js';
import { METHOD_SCHEMAS, type MethodOptions } from './method-options.js';
import { PENALTY_SCHEMAS, type PenaltyOptions } from './penalty.js';

export interface GraphOptions<Method extends MethodName = MethodName>
  extends CorrelationOptions, PenaltyOptions, MethodOptions, ResamplingOptions, TaskOptions {
  /** Default 'glasso'. */
  readonly method?: Method;
  /** How the penalty is chosen when `lambda` is not given. Default 'refit', or the method's own rule. */
  readonly select?: SelectName;
  /** For 'refit' and 'ebic': larger values give sparser graphs, and 0 gives BIC. Default 0.5. */
  readonly gamma?: number;
  /** For 'cv'. Default 5. */
  readonly folds?: number;
  /** The data is a correlation or covariance matrix. */
  readonly matrix?: boolean;
  /** The number of rows behind that matrix. */
  readonly n?: number;
  /**
   * Never hold the whole matrix: find its strong pairs tile by tile, then repair and solve each component alone. It needs
   * `lambda` and the glasso method. Default: when the whole matrix would take over 2 GB.
   */
  readonly tiled?: boolean;
}

export const GRAPH_SCHEMAS = {
  ...CORRELATION_SCHEMAS,
  ...PENALTY_SCHEMAS,
  ...METHOD_SCHEMAS,
  ...RESAMPLING_SCHEMAS,
  ...TASK_SCHEMAS,
  method: v.optional(keyOf(GRAPH_METHODS), 'glasso'),
  select: v.optional(oneOf(SELECT_NAMES)),
  gamma: v.optional(NOT_NEGATIVE, 0.5),
  folds: v.optional(wholeNumber(2, 100), 5),
  matrix: SWITCH,
  n: v.optional(wholeNumber(3, Number.MAX_SAFE_INTEGER)),
  tiled: v.optional(v.boolean('true or false')),
};

export type GraphSettings = Settings<typeof GRAPH_SCHEMAS>;

export interface GraphPlan {
  readonly settings: GraphSettings;
  readonly estimator: Estimator;
  /** Null if the penalty is given. */
  readonly select: SelectName | null;
  /** The options that have no effect, and so may not be given. */
  readonly idle: readonly string[];
  readonly isResampled: boolean;
  /** The options from which a task makes the same plan, for columns that are already chosen and typed. */
  readonly recipe: GraphOptions;
}

/** The matrices of all pairs that are alive at once: a repair's, or a solver's blocks and warm starts, and each fold's. */
export function squaresFor({ select, folds, repair }: GraphSettings): number {
  return Math.max(8, squaresForRepair(repair)) + (select === 'cv' ? 2 * folds : 0);
}

/** Options without effect, and what completes "... has no effect". */
type Idle = readonly [names: readonly string[], context: string];

const OWN_OPTIONS = [...Object.keys(METHOD_SCHEMAS), 'penaltyWeights', 'penalizeDiagonal', 'solver'];
const SUBSAMPLE_OPTIONS = {
  stars: ['subsamples', 'subsampleRows', 'maxInstability', 'pathLength', 'pathRatio'],
  stability: ['subsamples', 'subsampleRows', 'minFrequency'],
};
const RULE_OPTIONS = ['gamma', 'folds', ...new Set(Object.values(SUBSAMPLE_OPTIONS).flat())];
const NOT_IN_RECIPE = [
  ...Object.keys({ ...COLUMN_SCHEMAS, ...RUN_SCHEMAS, ...TASK_SCHEMAS }),
  'penaltyWeights',
  'tiled',
];

function optionsOfRule(select: SelectName | null): readonly string[] {
  if (isSubsampleRule(select)) return SUBSAMPLE_OPTIONS[select];
  return select && isCriterion(select) ? [...CRITERIA[select].reads, 'pathLength', 'pathRatio'] : [];
}

function checkInput(settings: GraphSettings, { input, subject }: Estimator): void {
  if (!settings.matrix) return;
  if (input !== 'matrix') {
    const problem = `\`matrix\` does not suit ${subject}, which needs the rows of data.`;
    throw new OptionError('needs-rows', `${problem} Give the table, or choose another \`method\`.`);
  }
  if (asksForResampling(settings))
    throw new OptionError('needs-rows', 'Resampling needs the rows of data, and `matrix` has none. Give the table.');
  if (settings.n === undefined)
    throw new OptionError('missing-option', '`matrix` needs `n`, the number of rows that the matrix came from.');
}

function chooseRule({ lambda, select }: GraphSettings, { selects, subject }: Estimator): SelectName | null {
  if (lambda !== undefined && select !== 'stability') return null;
  if (isSubsampleRule(select)) return select;
  if (select === undefined || selects.includes(select)) return select ?? selects[0];
  const lacks = {
    refit: 'an unpenalised estimate on a given graph',
    ebic: 'a likelihood with a number of parameters',
    hbic: 'a likelihood with a number of parameters',
    cv: 'a misfit on held-out rows',
  };
  const reason = isCriterion(select) ? `it needs ${lacks[select]}` : 'that rule belongs to other methods';
  throw new OptionError(
    'unsuitable-select',
    `\`select\` cannot be ${select} with ${subject}: ${reason}. Choose from ${[...selects, ...SUBSAMPLE_RULES].join(', ')}.`,
  );
}

function listIdle(settings: GraphSettings, estimator: Estimator, select: SelectName | null): Idle[] {
  const { input, subject } = estimator;
  const reads: readonly string[] = estimator.reads;
  const ruleReads = optionsOfRule(select);
  return [
    settings.matrix ? [[...ESTIMATE_OPTIONS, 'types', 'levels'], 'with `matrix`'] : [['n'], 'without `matrix`'],
    [
      input === 'matrix' ? [] : [...ESTIMATE_OPTIONS, ...REPAIR_OPTIONS],
      `with ${subject}, which works on the rows and not on a correlation matrix`,
    ],
    [OWN_OPTIONS.filter((name) => !reads.includes(name)), `with ${subject}`],
    [estimator.isDirect ? ['tolerance', 'maxIterations'] : [], `with ${subject}, which does not iterate`],
    [select === null ? ['select'] : [], 'with `lambda`'],
    [
      RULE_OPTIONS.filter((name) => !ruleReads.includes(name) && !reads.includes(name)),
      select === null ? 'with `lambda`' : `when \`select\` is ${select}`,
    ],
    [settings.bootstrap === undefined ? ['coverage'] : [], 'without `bootstrap`'],
    [
      select === 'stability' ? ['bootstrap', 'caseDropping'] : [],
      'when `select` is stability, whose graph is itself a summary of resamples',
    ],
    [
      asksForResampling(settings) ? [] : Object.keys(TASK_SCHEMAS),
      'without stars, stability, `bootstrap` or `caseDropping`',
    ],
    [settings.queue === undefined ? ['wait'] : [], 'without `queue`'],
  ];
}

/** Refuses a pairing that makes no sense, before any data is touched. */
export async function planGraph(options: GraphOptions = {}): Promise<GraphPlan> {
  const settings = parseOptions(GRAPH_SCHEMAS, options);
  const estimator = (await GRAPH_METHODS[settings.method]())(settings, options);
  checkInput(settings, estimator);
  const select = chooseRule(settings, estimator);
  const idle = listIdle(settings, estimator, select);
  for (const [names, context] of idle) refuseUnused(options, names, context);
  checkCorrelationOptions(settings, options);
  const recipe = optionsWithout(options, NOT_IN_RECIPE);
  return {
    settings,
    estimator,
    select,
    idle: idle.flatMap(([names]) => names),
    isResampled: asksForResampling(settings),
    recipe,
  };
}
