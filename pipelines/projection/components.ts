import * as v from 'valibot';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import type { Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import type { ColumnSummary } from '../data/variables.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { SHARE, keyOf, numberWhere, parseOptions, refuseUnused, wholeNumber } from '../options.js';
import { type Weight, listWeights, selectedColumns, tabulateScores } from '../scores/read.js';
import {
  CORRELATION_SCHEMAS,
  type ModelCorrelation,
  type ModelCorrelationOptions,
  planCorrelation,
} from '../scores/scatter.js';
import { MOST_OUTPUTS } from '../scores/stored.js';
import { workloadOf } from '../scores/terms.js';
import { FOLDS, type Validation } from '../selection/validation.js';
import { fitTable } from './fit-components.js';
import { COMPONENT_METHODS, type ComponentMethod } from './methods.js';
import { type ComponentModel, storeComponents } from './stored.js';

export interface ComponentOptions extends ColumnOptions, ModelCorrelationOptions, RunOptions {
  /** How many to find. Default 2. */
  readonly components?: number;
  /** Default 'truncated-power'. */
  readonly method?: ComponentMethod;
  // Each method has one of the next three. Default: chosen for each component on held-out rows.
  /** For 'truncated-power': the number of weights. */
  readonly nonzeros?: number;
  /** For 'pmd': the most that the absolute weights may add up to. */
  readonly bound?: number;
  /** For 'elastic-net': the penalty, as a share of the one that leaves no weight. For 'fantope': of the largest correlation. */
  readonly lambda?: number;
  /** From 3 to 10. Default 5. */
  readonly folds?: number;
}

export interface Component {
  /** Their squares add up to 1. */
  readonly weights: readonly Weight[];
  /** Of all latent variance, beyond what the earlier components explain. */
  readonly varianceShare: number;
  /** The method's `nonzeros`, `bound` or `lambda`. */
  readonly setting: number;
}

const SCHEMAS = {
  ...COLUMN_SCHEMAS,
  ...CORRELATION_SCHEMAS,
  components: v.optional(wholeNumber(1, MOST_OUTPUTS), 2),
  method: v.optional(keyOf(COMPONENT_METHODS), 'truncated-power'),
  nonzeros: v.optional(wholeNumber(1, 1e6)),
  bound: v.optional(numberWhere((value) => value >= 1, 'a number of at least 1')),
  lambda: v.optional(SHARE),
  folds: FOLDS,
  ...RUN_SCHEMAS,
};

/** Sparse principal components of a correlation matrix. `JSON.stringify` saves them, for `loadModel`. */
export class Components implements Reported {
  readonly kind = 'components';
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  readonly method: ComponentMethod;
  readonly correlation: ModelCorrelation;
  readonly components: readonly Component[];
  /** The columns with a weight. */
  readonly selected: readonly string[];
  readonly validation: Validation;
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  readonly #model: ComponentModel;

  /** @internal */
  constructor(model: ComponentModel, { warnings, run }: Reported) {
    this.#model = model;
    this.n = model.n;
    this.columns = model.columns;
    this.method = model.method;
    this.correlation = model.correlation;
    this.components = model.components.map((facts, k) => ({ ...facts, weights: listWeights(model.scorer, k) }));
    this.selected = selectedColumns(model.scorer);
    this.validation = model.validation;
    this.warnings = warnings;
    this.run = run;
  }

  /** The scores of some rows, in the columns PC1, PC2 and so on. The data may be one record. */
  async transform(data: Data, options?: RunOptions): Promise<Table & Reported> {
    return tabulateScores(data, parseOptions(RUN_SCHEMAS, options), this.#model.scorer, 'PC');
  }

  toJSON(): object {
    return storeComponents(this.#model, this);
  }
}

/**
 * Copula component analysis (Han and Liu 2014): sparse principal components of the latent correlation matrix.
 *
 * @example
 * const model = await fitComponents(table, { components: 3 });
 * const scores = await model.transform(table);
 */
export async function fitComponents(data: Data, options?: ComponentOptions): Promise<Components> {
  const settings = parseOptions(SCHEMAS, options);
  const others = ['nonzeros', 'bound', 'lambda'].filter((name) => name !== COMPONENT_METHODS[settings.method].option);
  refuseUnused(options, others, `with the ${settings.method} method`);
  const plan = planCorrelation(settings, 'latent');
  const table = await toTable(data, settings.signal);
  const { warnings, run, ...model } = await runJob({ ...settings, workload: workloadOf(table) }, (job) =>
    fitTable(job, table, settings, plan),
  );
  return new Components(model, { warnings, run });
}
