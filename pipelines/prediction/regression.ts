import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import type { Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import type { IntervalOptions } from '../imputation/imputer.js';
import { COVERAGE } from '../imputation/options.js';
import { studentQuantile } from '../imputation/student.js';
import { warnOfShortRange } from '../margins/match.js';
import { type Job, RUN_SCHEMAS, type Reported, runJob } from '../job.js';
import { Quantiles, type Scale } from '../margins/quantiles.js';
import { type Settings, numberWhere, oneOf, parseOptions, refuseUnused, wholeNumber } from '../options.js';
import { expectScores } from '../scores/evaluate.js';
import { type Weight, listWeights, onNewRows } from '../scores/read.js';
import { type CorrelationPlan, planCorrelation } from '../scores/scatter.js';
import { scaleOfStandard } from '../scores/standard.js';
import { workloadOf } from '../scores/terms.js';
import { quote } from '../wording.js';
import {
  type Fitted,
  PREDICTOR_SCHEMAS,
  type PredictorOptions,
  type Task,
  fitRule,
  latentPlan,
  planFor,
  withTarget,
} from './fit.js';
import { lasso } from './lasso.js';
import { LINEAR_LINK } from './linear-link.js';
import { ORDERED_LINK } from './ordered-link.js';
import { Predictor } from './predictor.js';
import { hardThresholding, robustLasso } from './robust-regression.js';
import { PENALTIES, type Penalty, scout } from './scout.js';
import { storeFitted } from './stored.js';
import { checkSpread, readProblem, readTarget } from './target.js';
import type { Rule } from './tune.js';

export const REGRESSION_METHODS = ['lasso', 'scout', 'robust-lasso', 'hard-thresholding'] as const;
type RegressionMethod = (typeof REGRESSION_METHODS)[number];

export interface RegressionOptions extends PredictorOptions {
  /** Default 'lasso'. 'scout' keeps more of a group of correlated columns. The other two survive corrupted cells. */
  readonly method?: RegressionMethod | 'auto';
  /** For 'scout', on the weights. Default 'lasso'. */
  readonly penalty?: Penalty;
  /** For 'scout', on the inverse of the columns' matrix. Default 'ridge'. */
  readonly covariancePenalty?: Penalty;
  /** For 'robust-lasso': the most that the absolute weights may add up to. Default: chosen by cross-validation. */
  readonly bound?: number;
  /** For 'hard-thresholding': the most weights. Default: the same. */
  readonly nonzeros?: number;
}

export interface Predictions extends Reported {
  /** Conditional medians. Under the latent `correlation`, they and the intervals' ends are values that the target had. */
  readonly predictions: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  readonly coverage: number;
}

const SCHEMAS = {
  ...PREDICTOR_SCHEMAS,
  method: v.optional(oneOf(['auto', ...REGRESSION_METHODS]), 'auto'),
  penalty: v.optional(oneOf(PENALTIES), 'lasso'),
  covariancePenalty: v.optional(oneOf(PENALTIES), 'ridge'),
  bound: v.optional(numberWhere((value) => value > 0 && value <= 100, 'a number above 0 and up to 100')),
  nonzeros: v.optional(wholeNumber(1, 1000)),
};

function marginOf({ engine }: Job, { target, standard }: Rule): Scale {
  return standard === null ? new Quantiles(engine.host, target) : scaleOfStandard(standard);
}

const REGRESSING: Task = {
  metric: 'absolute-error',
  async guess(job, rule, rows) {
    const margin = marginOf(job, rule);
    return (await expectScores(job, rule.scorer, rows)).means.map((mean) => margin.valueAt(mean));
  },
  guessPlainly: (job, rule) => marginOf(job, rule).valueAt(0),
  errorOf: (guess, truth) => Math.min(Number.MAX_VALUE, Math.abs(guess - truth)),
};

/** Predicts a number, with an interval. `JSON.stringify` saves it, for `loadModel`. */
export class Regression extends Predictor<RegressionMethod> {
  readonly kind = 'regression';
  /** In standard deviations of the latent target, for one of the latent column. Under a scatter, in their scales. */
  readonly weights: readonly Weight[];
  readonly #fitted: Fitted<RegressionMethod>;

  /** @internal */
  constructor(fitted: Fitted<RegressionMethod>, report: Reported) {
    super(fitted, report);
    this.#fitted = fitted;
    this.weights = listWeights(fitted.scorer, 0);
  }

  /** The data may be one record. */
  async predict(data: Data, options?: IntervalOptions): Promise<Predictions> {
    const { coverage, ...settings } = parseOptions({ coverage: COVERAGE, ...RUN_SCHEMAS }, options);
    const { target, scorer, noise, n, standard } = this.#fitted;
    return onNewRows(data, settings, scorer, async (job, rows) => {
      const margin = marginOf(job, this.#fitted);
      const { means, variances } = await expectScores(job, scorer, rows);
      const quantiles = (deviations: number): number[] =>
        Array.from(means, (mean, row) => margin.valueAt(mean + deviations * Math.sqrt(noise! ** 2 + variances[row])));
      // The link's intercept and slope are estimates too.
      const reach = studentQuantile((1 - coverage) / 2, Math.max(1, n - 2)) * Math.sqrt(1 + 2 / Math.max(1, n));
      if (standard === null && target.type === 'continuous' && (n - 1) / (n + 1) < coverage)
        warnOfShortRange(job, [target.name]);
      return { predictions: quantiles(0), lower: quantiles(-reach), upper: quantiles(reach), coverage };
    });
  }

  toJSON(): object {
    return storeFitted(this.kind, this.#fitted, this);
  }
}

async function fit(
  job: Job,
  table: Table,
  settings: Settings<typeof SCHEMAS> & { target: string },
  method: RegressionMethod,
  plan: CorrelationPlan,
): Promise<Fitted<RegressionMethod>> {
  const { folds, lambda, penalty, covariancePenalty, covarianceLambda, bound, nonzeros } = settings;
  const target = await readTarget(job, table, settings);
  const { name, levels, type } = target.column;
  if (levels !== null || type === 'nominal')
    throw new DataError(
      'labelled-target',
      `The target ${quote(name)} holds labels, and a regression needs numbers. Fit a classifier.`,
    );
  const { correlation } = plan;
  if (correlation !== 'latent') checkSpread(target.column, correlation);
  const problem = await readProblem(job, table, settings, target);
  const methods = {
    lasso: lasso(planFor(problem, lambda)),
    scout: scout({ ...planFor(problem, lambda), penalty, covariancePenalty, covarianceLambda }),
    'robust-lasso': robustLasso(plan, bound),
    'hard-thresholding': hardThresholding(plan, nonzeros, problem.sample.n),
  };
  const link = correlation === 'latent' ? ORDERED_LINK : LINEAR_LINK;
  const fitted = await fitRule(job, problem, { method: methods[method], link, task: REGRESSING, folds });
  return { ...fitted, method, correlation };
}

/** Refuses the options that only one method of regression has, unless it is `method`. */
export function refuseOtherRegressions(method: string, options: object): void {
  if (method !== 'scout') refuseUnused(options, ['penalty', 'covariancePenalty'], 'unless `method` is scout');
  if (method !== 'robust-lasso') refuseUnused(options, ['bound'], 'unless `method` is robust-lasso');
  if (method !== 'hard-thresholding') refuseUnused(options, ['nonzeros'], 'unless `method` is hard-thresholding');
}

/**
 * Fits a sparse regression on the latent scale (Quan 2020), tuned and calibrated by cross-validation.
 *
 * @example
 * const model = await fitRegression(table, { target: 'income' });
 * const { predictions, lower, upper } = await model.predict(newRows);
 */
export async function fitRegression(data: Data, options: RegressionOptions): Promise<Regression> {
  const settings = withTarget(parseOptions(SCHEMAS, options));
  const method = settings.method === 'auto' ? 'lasso' : settings.method;
  refuseOtherRegressions(method, options);
  if (method !== 'scout') refuseUnused(options, ['covarianceLambda'], 'unless `method` is scout');
  const isRobust = method === 'robust-lasso' || method === 'hard-thresholding';
  if (isRobust)
    refuseUnused(
      options,
      ['lambda'],
      `with the ${method} method, which takes \`${method === 'robust-lasso' ? 'bound' : 'nonzeros'}\``,
    );
  const plan = isRobust
    ? planCorrelation(settings, 'spearman')
    : latentPlan(settings, 'robust-lasso or hard-thresholding');
  const table = await toTable(data, settings.signal);
  const { warnings, run, ...fitted } = await runJob({ ...settings, workload: workloadOf(table) }, (job) =>
    fit(job, table, settings, method, plan),
  );
  return new Regression(fitted, { warnings, run });
}
