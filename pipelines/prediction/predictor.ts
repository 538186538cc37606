import type { ColumnSummary } from '../data/variables.js';
import type { Reported } from '../job.js';
import { summaryOf } from '../margins/columns.js';
import { selectedColumns } from '../scores/read.js';
import type { ModelCorrelation } from '../scores/scatter.js';
import type { Validation } from '../selection/validation.js';
import type { Fitted } from './fit.js';

/** What a classifier and a regression both show. */
export abstract class Predictor<Method extends string> implements Reported {
  /** The rows that it was fitted to. */
  readonly n: number;
  readonly target: ColumnSummary;
  /** All that it could choose from. */
  readonly columns: readonly ColumnSummary[];
  readonly method: Method;
  readonly correlation: ModelCorrelation;
  /** Each is null if the method has no such penalty, or if no column was worth a weight. */
  readonly lambda: number | null;
  readonly covarianceLambda: number | null;
  readonly bound: number | null;
  readonly nonzeros: number | null;
  /** The columns with a weight. */
  readonly selected: readonly string[];
  readonly validation: Validation;
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];

  /** @internal */
  constructor(fitted: Fitted<Method>, { warnings, run }: Reported) {
    this.n = fitted.n;
    this.target = summaryOf(fitted.target);
    this.columns = fitted.columns;
    this.method = fitted.method;
    this.correlation = fitted.correlation;
    this.lambda = fitted.lambda;
    this.covarianceLambda = fitted.covarianceLambda;
    this.bound = fitted.bound;
    this.nonzeros = fitted.nonzeros;
    this.selected = selectedColumns(fitted.scorer);
    this.validation = fitted.validation;
    this.warnings = warnings;
    this.run = run;
  }
}
