import * as v from 'valibot';
import { transpose } from '../../kernels/small-matrices.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { MOST_ROWS, Table, numericColumn } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, STREAMS, runJob, take } from '../job.js';
import { LabelledMatrix, rowsOf } from '../labelled-matrix.js';
import { toRows } from '../margins/match.js';
import { parseOptions, wholeNumber } from '../options.js';
import { checkPresent } from '../scores/read.js';
import { FOLDS, type Validation } from '../selection/validation.js';
import { readCounts } from './columns.js';
import { fitCounts, logProbabilities } from './fit.js';
import type { Shape } from './likelihood.js';
import { PoissonMargin } from './poisson.js';
import { type CountModel, storeCounts } from './stored.js';

export interface CountOptions extends Pick<ColumnOptions, 'columns' | 'drop'>, RunOptions {
  /** From 3 to 10. Default 5. */
  readonly folds?: number;
  /** Default 200. */
  readonly maxIterations?: number;
}

const SCHEMAS = {
  columns: COLUMN_SCHEMAS.columns,
  drop: COLUMN_SCHEMAS.drop,
  folds: FOLDS,
  maxIterations: v.optional(wholeNumber(1, 1e6), 200),
  ...RUN_SCHEMAS,
};

/** A joint distribution of counts. `JSON.stringify` saves it, for `loadModel`. */
export class CountCopula implements Reported {
  readonly kind = 'count-copula';
  readonly n: number;
  readonly columns: readonly { readonly name: string; readonly mean: number; readonly standardError: number | null }[];
  readonly correlation: LabelledMatrix;
  /** Of the correlations. All standard errors are null if the rows do not determine every parameter. */
  readonly standardErrors: LabelledMatrix | null;
  readonly logLikelihood: number;
  readonly iterations: number;
  readonly converged: boolean;
  readonly validation: Validation;
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  readonly #model: CountModel;

  /** @internal */
  constructor(model: CountModel, { warnings, run }: Reported) {
    const names = model.columns.map(({ name }) => name);
    this.#model = model;
    this.n = model.n;
    this.columns = model.columns;
    this.correlation = new LabelledMatrix(names, Float64Array.from(model.correlation));
    this.standardErrors = model.standardErrors && new LabelledMatrix(names, Float64Array.from(model.standardErrors));
    this.logLikelihood = model.logLikelihood;
    this.iterations = model.iterations;
    this.converged = model.converged;
    this.validation = model.validation;
    this.warnings = warnings;
    this.run = run;
  }

  /** The logarithm of the probability of each row's observed counts. The data may be one record. */
  async score(data: Data, options?: RunOptions): Promise<{ readonly logProbabilities: readonly number[] } & Reported> {
    const settings = parseOptions(RUN_SCHEMAS, options);
    const table = await toRows(data, settings.signal);
    const { names } = this.correlation;
    return runJob(settings, async (job) => {
      checkPresent(job, names, table);
      const cells = names.map((name) =>
        table.names.includes(name) ? readCounts(table.find(name)) : new Float64Array(table.n).fill(NaN),
      );
      return { logProbabilities: await logProbabilities(job.engine.host, await this.#shape(job), cells) };
    });
  }

  /** Synthetic rows. */
  async sample(n: number, options?: RunOptions): Promise<Table & Reported> {
    parseOptions({ n: wholeNumber(1, MOST_ROWS) }, { n });
    const { columns } = this.#model;
    return runJob(parseOptions(RUN_SCHEMAS, options), async (job) => {
      const { engine, seed } = job;
      const shocks = await take(
        job,
        await engine.draw(n, columns.length, { distribution: 'normal', seed, stream: STREAMS.synthetic }),
      );
      const latent = await engine.host.multiply((await this.#shape(job)).root, transpose(shocks, n), columns.length);
      const drawn = rowsOf(latent, columns.length).map((values, j) => {
        const margin = new PoissonMargin(engine.host, columns[j].mean, 0);
        const cuts = Array.from({ length: margin.last }, (_, count) => margin.cutAbove(count));
        return numericColumn(
          columns[j].name,
          values.map((value) => firstNotBelow(cuts, value)),
        );
      });
      return new Table(drawn);
    });
  }

  toJSON(): object {
    return storeCounts(this.#model, this);
  }

  async #shape({ engine }: Job): Promise<Shape> {
    const { columns, correlation } = this.#model;
    return {
      means: columns.map(({ mean }) => mean),
      root: (await engine.host.cholesky(Float64Array.from(correlation)))!,
    };
  }
}

/**
 * Fits a Gaussian copula with Poisson margins to 2 to 10 columns of counts, by maximum likelihood.
 *
 * @example
 * const { correlation, standardErrors } = await fitCountCopula(table, { columns: ['visits', 'admissions'] });
 */
export async function fitCountCopula(data: Data, options?: CountOptions): Promise<CountCopula> {
  const settings = parseOptions(SCHEMAS, options);
  const table = await toTable(data, settings.signal);
  const { warnings, run, ...model } = await runJob(settings, (job) => fitCounts(job, table, settings));
  return new CountCopula(model, { warnings, run });
}
