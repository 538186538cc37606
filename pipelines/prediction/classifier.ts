import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import type { Cell, Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { cellOf } from '../margins/columns.js';
import { type Settings, oneOf, parseOptions, refuseUnused, wholeNumber } from '../options.js';
import { type Weight, listWeights, onNewRows } from '../scores/read.js';
import { type CorrelationPlan, planCorrelation } from '../scores/scatter.js';
import { workloadOf } from '../scores/terms.js';
import { quote } from '../wording.js';
import { CLASSIFYING, drawChances, expectChances, likeliest } from './classes.js';
import { discriminant } from './discriminant.js';
import {
  type Fitted,
  PREDICTOR_SCHEMAS,
  type PredictorOptions,
  fitRule,
  latentPlan,
  planFor,
  withTarget,
} from './fit.js';
import { lasso } from './lasso.js';
import { ORDERED_LINK } from './ordered-link.js';
import { Predictor } from './predictor.js';
import { SOFTMAX_LINK } from './softmax-link.js';
import { sparseLda } from './sparse-lda.js';
import { storeFitted } from './stored.js';
import { checkClasses, readProblem, readTarget } from './target.js';

export const CLASSIFIER_METHODS = ['seda', 'discriminant', 'sparse-lda'] as const;
export const RULES = ['linear', 'monte-carlo'] as const;
type ClassifierMethod = (typeof CLASSIFIER_METHODS)[number];
type Class = NonNullable<Cell>;

export interface ClassifierOptions extends PredictorOptions {
  /** Default: 'seda' for two classes or ordered ones, and 'discriminant' for others. Only 'sparse-lda' takes a `correlation`. */
  readonly method?: ClassifierMethod | 'auto';
}

export interface ClassifyOptions extends RunOptions {
  /** How ties and holes are averaged over. Default 'linear'. */
  readonly rule?: (typeof RULES)[number];
  /** For each row, in the Monte Carlo rule. Default 100. */
  readonly draws?: number;
}

export interface Classification extends Reported {
  readonly classes: readonly Class[];
  readonly predictions: readonly Class[];
  /** For each row, in the order of `classes`. */
  readonly probabilities: readonly (readonly number[])[];
}

const SCHEMAS = { ...PREDICTOR_SCHEMAS, method: v.optional(oneOf(['auto', ...CLASSIFIER_METHODS]), 'auto') };
const CLASSIFY_SCHEMAS = {
  rule: v.optional(oneOf(RULES), 'linear'),
  draws: v.optional(wholeNumber(1, 100_000), 100),
  ...RUN_SCHEMAS,
};

/** Predicts classes and their probabilities. `JSON.stringify` saves it, for `loadModel`. */
export class Classifier extends Predictor<ClassifierMethod> {
  readonly kind = 'classifier';
  readonly classes: readonly Class[];
  /** A weight speaks for its `class`, or where that is null for the later ones in `classes`. */
  readonly weights: readonly (Weight & { readonly class: Class | null })[];
  readonly #fitted: Fitted<ClassifierMethod>;

  /** @internal */
  constructor(fitted: Fitted<ClassifierMethod>, report: Reported) {
    super(fitted, report);
    this.#fitted = fitted;
    const { target, scorer, noise } = fitted;
    this.classes = target.values.map((value) => cellOf(target, value));
    this.weights = scorer.offsets.flatMap((_, k) =>
      listWeights(scorer, k).map((weight) => ({ ...weight, class: noise === null ? this.classes[k] : null })),
    );
  }

  /** The data may be one record. */
  async predict(data: Data, options?: ClassifyOptions): Promise<Classification> {
    const { rule, draws, ...settings } = parseOptions(CLASSIFY_SCHEMAS, options);
    if (rule === 'linear') refuseUnused(options, ['draws'], 'with the linear `rule`');
    const [fitted, classes] = [this.#fitted, this.classes];
    return onNewRows(data, settings, fitted.scorer, async (job, rows) => {
      const probabilities = await (rule === 'linear'
        ? expectChances(job, fitted, rows)
        : drawChances(job, fitted, rows, draws));
      return { classes, predictions: probabilities.map((chances) => classes[likeliest(chances)]), probabilities };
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
  plan: CorrelationPlan,
): Promise<Fitted<ClassifierMethod>> {
  const { folds, lambda, covarianceLambda } = settings;
  const { column, values } = await readTarget(job, table, settings);
  checkClasses(job, column, folds);
  const isOrdered = column.type !== 'nominal';
  const method = settings.method !== 'auto' ? settings.method : isOrdered ? 'seda' : 'discriminant';
  if (method === 'seda' && !isOrdered) {
    const problem = `The seda method needs ordered classes, and those of ${quote(column.name)} have no order.`;
    throw new OptionError('bad-option', `${problem} Order them with \`levels\`, or leave out \`method\`.`);
  }
  refuseUnused(settings, [method === 'discriminant' ? 'lambda' : 'covarianceLambda'], `with the ${method} method`);
  // As classes of a nominal column, the values stay in place in a fold that lacks some.
  const asClasses = {
    ...column,
    type: 'nominal' as const,
    truncation: null,
    classes: Array.from(column.values.keys()),
  };
  const problem = await readProblem(job, table, settings, { column: method === 'seda' ? column : asClasses, values });

  const parts = {
    seda: { method: lasso(planFor(problem, lambda)), link: ORDERED_LINK },
    discriminant: { method: discriminant(covarianceLambda), link: SOFTMAX_LINK },
    'sparse-lda': { method: sparseLda(plan, planFor(problem, lambda)), link: SOFTMAX_LINK },
  }[method];
  return {
    ...(await fitRule(job, problem, { ...parts, task: CLASSIFYING, folds })),
    method,
    correlation: plan.correlation,
  };
}

/**
 * Fits a sparse classifier on the latent scale, tuned and calibrated by cross-validation.
 *
 * @example
 * const model = await fitClassifier(table, { target: 'diagnosis' });
 * const { predictions, probabilities } = await model.predict(newRows);
 */
export async function fitClassifier(data: Data, options: ClassifierOptions): Promise<Classifier> {
  const settings = withTarget(parseOptions(SCHEMAS, options));
  const plan =
    settings.method === 'sparse-lda' ? planCorrelation(settings, 'spearman') : latentPlan(settings, 'sparse-lda');
  const table = await toTable(data, settings.signal);
  const { warnings, run, ...fitted } = await runJob({ ...settings, workload: workloadOf(table) }, (job) =>
    fit(job, table, settings, plan),
  );
  return new Classifier(fitted, { warnings, run });
}
