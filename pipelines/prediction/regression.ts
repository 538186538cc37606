import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import type { Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import type { IntervalOptions } from '../imputation/imputer.js';
import { COVERAGE } from '../imputation/options.js';
import { studentQuantile } from '../imputation/student.js';
import { warnOfShortRange } from '../margins/match.js';
import { type Job, RUN_SCHEMAS, type Reported, runJob } from '../job.js';
import { Quantiles } from '../margins/quantiles.js';
import { type Settings, oneOf, parseOptions, refuseUnused } from '../options.js';
import { expectScores } from '../scores/evaluate.js';
import { type Weight, listWeights, onNewRows } from '../scores/read.js';
import { workloadOf } from '../scores/terms.js';
import { quote } from '../wording.js';
import {
  type Fitted,
  PREDICTOR_SCHEMAS,
  type PredictorOptions,
  type Task,
  fitRule,
  planFor,
  withTarget,
} from './fit.js';
import { lasso } from './lasso.js';
import { ORDERED_LINK } from './ordered-link.js';
import { Predictor } from './predictor.js';
import { PENALTIES, type Penalty, scout } from './scout.js';
import { storeFitted } from './stored.js';
import { readProblem, readTarget } from './target.js';

export const REGRESSION_METHODS = ['lasso', 'scout'] as const;
type RegressionMethod = (typeof REGRESSION_METHODS)[number];

export interface RegressionOptions extends PredictorOptions {
  /** Default 'lasso'. 'scout' keeps more of a group of correlated columns. */
  readonly method?: RegressionMethod | 'auto';
  /** For 'scout', on the weights. Default 'lasso'. */
  readonly penalty?: Penalty;
  /** For 'scout', on the inverse of the columns' matrix. Default 'ridge'. */
  readonly covariancePenalty?: Penalty;
}

export interface Predictions extends Reported {
  /** Conditional medians. Like the ends of the intervals, they are values that the target had. */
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
};

const REGRESSING: Task = {
  metric: 'absolute-error',
  async guess(job, { target, scorer }, rows) {
    const margin = new Quantiles(job.engine.host, target);
    return (await expectScores(job, scorer, rows)).means.map((mean) => margin.valueAt(mean));
  },
  guessPlainly: (job, { target }) => new Quantiles(job.engine.host, target).valueAt(0),
  errorOf: (guess, truth) => Math.min(Number.MAX_VALUE, Math.abs(guess - truth)),
};

/** Predicts a number, with an interval. `JSON.stringify` saves it, for `loadModel`. */
export class Regression extends Predictor<RegressionMethod> {
  readonly kind = 'regression';
  /** In standard deviations of the latent target, for one of the latent column. */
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
    const { target, scorer, noise, n } = this.#fitted;
    return onNewRows(data, settings, scorer, async (job, rows) => {
      const { host } = job.engine;
      const margin = new Quantiles(host, target);
      const { means, variances } = await expectScores(job, scorer, rows);
      const quantiles = (deviations: number): number[] =>
        Array.from(means, (mean, row) => margin.valueAt(mean + deviations * Math.sqrt(noise! ** 2 + variances[row])));
      // The link's intercept and slope are estimates too.
      const reach = studentQuantile((1 - coverage) / 2, Math.max(1, n - 2)) * Math.sqrt(1 + 2 / Math.max(1, n));
      if (target.type === 'continuous' && (n - 1) / (n + 1) < coverage) warnOfShortRange(job, [target.name]);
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
): Promise<Fitted<RegressionMethod>> {
  const { folds, lambda, penalty, covariancePenalty, covarianceLambda } = settings;
  const target = await readTarget(job, table, settings);
  const { name, levels, type } = target.column;
  if (levels !== null || type === 'nominal')
    throw new DataError(
      'labelled-target',
      `The target ${quote(name)} holds labels, and a regression needs numbers. Fit a classifier.`,
    );
  const problem = await readProblem(job, table, settings, target);
  const plan = planFor(problem, lambda);
  const isScout = settings.method === 'scout';
  const method = isScout ? scout({ ...plan, penalty, covariancePenalty, covarianceLambda }) : lasso(plan);
  const fitted = await fitRule(job, problem, { method, link: ORDERED_LINK, task: REGRESSING, folds });
  return { ...fitted, method: isScout ? 'scout' : 'lasso' };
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
  if (settings.method !== 'scout')
    refuseUnused(options, ['penalty', 'covariancePenalty', 'covarianceLambda'], 'unless `method` is scout');
  const table = await toTable(data, settings.signal);
  const { warnings, run, ...fitted } = await runJob({ ...settings, workload: workloadOf(table) }, (job) =>
    fit(job, table, settings),
  );
  return new Regression(fitted, { warnings, run });
}
