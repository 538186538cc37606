// What fitting a classifier and fitting a regression have in common.
import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import type { ColumnSummary } from '../data/variables.js';
import { type Job, RUN_SCHEMAS, type RunOptions } from '../job.js';
import { NOT_NEGATIVE, numberWhere } from '../options.js';
import {
  CORRELATION_SCHEMAS,
  type CorrelationPlan,
  type ModelCorrelation,
  type ModelCorrelationOptions,
  planCorrelation,
} from '../scores/scatter.js';
import { type Rows, codesOfSamples, pickRows, summariseColumns } from '../scores/terms.js';
import { crossValidate } from '../selection/nested.js';
import { FOLDS, type Metric, type Validation, summariseErrors } from '../selection/validation.js';
import { type Method, targetAsSample } from './candidates.js';
import { warnOfErrors, warnOfTellingHoles } from './doubts.js';
import type { LassoPlan } from './lasso.js';
import type { Link } from './link.js';
import { prepareScreen } from './screen.js';
import type { Problem } from './target.js';
import { type Rule, studyOf } from './tune.js';

export interface PredictorOptions extends ColumnOptions, ModelCorrelationOptions, RunOptions {
  /** The column to predict. */
  readonly target: string;
  /** The penalty on the weights. Default: chosen by cross-validation. */
  readonly lambda?: number;
  /** The penalty on the inverse of the columns' matrix, for 'scout' and 'discriminant'. Default: the same. */
  readonly covarianceLambda?: number;
  /** From 3 to 10. Default 5. */
  readonly folds?: number;
}

export const PREDICTOR_SCHEMAS = {
  target: v.optional(v.string('the name of a column')),
  ...COLUMN_SCHEMAS,
  ...CORRELATION_SCHEMAS,
  lambda: v.optional(NOT_NEGATIVE),
  covarianceLambda: v.optional(numberWhere((value) => value >= 1e-6 && value <= 100, 'a number from 0.000001 to 100')),
  folds: FOLDS,
  ...RUN_SCHEMAS,
};

export interface Fitted<Name extends string> extends Rule {
  readonly method: Name;
  readonly correlation: ModelCorrelation;
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  readonly validation: Validation;
}

/** How predictions are made and judged. */
export interface Task {
  readonly metric: Metric;
  guess(job: Job, rule: Rule, rows: Rows): Promise<ArrayLike<number>>;
  /** The best guess from the target's margin alone. */
  guessPlainly(job: Job, rule: Rule): number;
  errorOf(guess: number, truth: number): number;
}

export function withTarget<Settings extends { readonly target: string | undefined }>(
  settings: Settings,
): Settings & { readonly target: string } {
  const { target } = settings;
  if (target === undefined) throw new OptionError('missing-option', 'Name the column to predict in `target`.');
  return { ...settings, target };
}

/** For a method that is defined on latent correlations. `robust` names the methods that take others. */
export function latentPlan(options: ModelCorrelationOptions, robust: string): CorrelationPlan {
  const { correlation = 'latent' } = options;
  if (correlation === 'latent') return planCorrelation(options, correlation);
  const problem = `The ${correlation} \`correlation\` needs \`method\` ${robust}`;
  throw new OptionError('bad-option', `${problem}: the other methods are models of the latent columns.`);
}

export function planFor({ sample: { n, terms } }: Problem, lambda: number | undefined): LassoPlan {
  return { isWide: terms.length > n / 2, lambda };
}

export async function fitRule(
  job: Job,
  problem: Problem,
  { method, link, task, folds }: { method: Method; link: Link; task: Task; folds: number },
): Promise<Omit<Fitted<string>, 'method' | 'correlation'>> {
  const { sample, target } = problem;
  warnOfTellingHoles(job, problem);
  const plan = { n: sample.n, folds, codes: codesOfSamples(sample, targetAsSample(target)), strata: target.values };
  const { model, trials } = await crossValidate(
    job,
    plan,
    studyOf(problem, await prepareScreen(job, sample), method, link),
  );
  const [errors, baselines]: number[][] = [[], []];
  for (const { learnt, heldOut } of trials) {
    const guesses = await task.guess(job, learnt, pickRows(sample, heldOut));
    const plain = task.guessPlainly(job, learnt);
    heldOut.forEach((row, place) => {
      errors.push(task.errorOf(guesses[place], target.values[row]));
      baselines.push(task.errorOf(plain, target.values[row]));
    });
  }
  const validation = summariseErrors(task.metric, folds, errors, baselines);
  warnOfErrors(job, model, errors, baselines);
  return { ...model, n: sample.n, columns: summariseColumns(sample), validation };
}
