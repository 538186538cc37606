import { type Data, toTable } from '../data/to-table.js';
import { MOST_ROWS, Table, checkSize } from '../data/table.js';
import type { ColumnSummary } from '../data/variables.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { type Settings, parseOptions, wholeNumber } from '../options.js';
import { summaryOf } from '../margins/columns.js';
import { isFull } from './copula.js';
import type { Cells } from '../margins/entries.js';
import { type FilledTable, fillTable, mergeColumn, warnOfUnfilled } from './filled-table.js';
import { type ImputationModel, fitModel, runOnTable } from './fit.js';
import { matchColumns, toRows, warnOfRange } from '../margins/match.js';
import { COVERAGE, IMPUTER_SCHEMAS, type ImputationMethod, type ImputerOptions } from './options.js';
import { type Predictor, drawRows, guessHoles, preparePredictor } from './predict.js';
import { storeImputer } from './stored.js';
import { type FilledCell, describeHoles } from './uncertainty.js';

export interface IntervalOptions extends RunOptions {
  /** The chance that an interval holds the missing value. Default 0.95. */
  readonly coverage?: number;
}

export interface Intervals extends Reported {
  readonly coverage: number;
  readonly cells: readonly FilledCell[];
}

/** A fitted copula that fills the holes of tables with its columns. `JSON.stringify` saves it, for `loadModel`. */
export class Imputer implements Reported {
  readonly kind = 'imputer';
  /** The number of rows that it was fitted to. */
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  readonly method: ImputationMethod;
  /** Null unless the method is 'low-rank'. */
  readonly rank: number | null;
  /** Null if the method is 'low-rank'. */
  readonly shrink: number | null;
  /** Whether it corrects values from the nearest rows, and so holds rows of the data. */
  readonly local: boolean;
  readonly iterations: number;
  readonly converged: boolean;
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  readonly #model: ImputationModel;

  /** @internal */
  constructor(model: ImputationModel, { warnings, run }: Reported) {
    this.#model = model;
    this.n = model.n;
    this.columns = model.columns.map(summaryOf);
    this.method = model.method;
    this.rank = isFull(model.copula) ? null : model.copula.width - 1;
    this.shrink = model.shrink;
    this.local = model.local !== null;
    this.iterations = model.iterations;
    this.converged = model.converged;
    this.warnings = warnings;
    this.run = run;
  }

  /** The table with each hole set to its conditional median or its likeliest class. The data may be one record. */
  async transform(data: Data, options?: RunOptions): Promise<FilledTable> {
    return this.#onRows(data, parseOptions(RUN_SCHEMAS, options), async (job, predictor, table, cells) => {
      const filled = fillTable(table, this.#model.columns, await guessHoles(job, predictor, cells));
      warnOfUnfilled(job, filled);
      return filled;
    });
  }

  /** For each hole: its value, an interval, a reliability and the probabilities of its levels. */
  async intervals(data: Data, options?: IntervalOptions): Promise<Intervals> {
    const { coverage, ...settings } = parseOptions({ coverage: COVERAGE, ...RUN_SCHEMAS }, options);
    return this.#onRows(data, settings, async (job, predictor, table, cells) => ({
      coverage,
      cells: await describeHoles(job, predictor, table, cells, coverage),
    }));
  }

  /** Synthetic rows, whose values all occur in the fitted table. */
  async sample(n: number, options?: RunOptions): Promise<Table & Reported> {
    parseOptions({ n: wholeNumber(1, MOST_ROWS) }, { n });
    const { columns } = this.#model;
    checkSize(n, columns.length);
    return runJob(parseOptions(RUN_SCHEMAS, options), async (job) => {
      job.begin('drawing rows');
      const drawn = await drawRows(job, (await preparePredictor(job, this.#model)).inference, n);
      return new Table(columns.map((column, j) => mergeColumn(column, null, drawn[j])));
    });
  }

  toJSON(): object {
    return storeImputer(this.#model, this);
  }

  async #onRows<Result extends object>(
    data: Data,
    settings: Settings<typeof RUN_SCHEMAS>,
    work: (job: Job, predictor: Predictor, table: Table, cells: Cells) => Promise<Result>,
  ): Promise<Result & Reported> {
    const table = await toRows(data, settings.signal);
    const { columns } = this.#model;
    checkSize(table.n, columns.length);
    return runJob(settings, async (job) => {
      const cells = matchColumns(job, columns, table);
      warnOfRange(job, columns, cells);
      return work(job, await preparePredictor(job, this.#model), table, cells);
    });
  }
}

/**
 * Fits a Gaussian copula to a table with holes by EM (Zhao and Udell 2020), for columns of any type.
 *
 * @example
 * const imputer = await fitImputer(table);
 * const filled = await imputer.transform(table);
 */
export async function fitImputer(data: Data, options?: ImputerOptions): Promise<Imputer> {
  const settings = parseOptions(IMPUTER_SCHEMAS, options);
  const table = await toTable(data, settings.signal);
  const { model, ...report } = await runOnTable(table, settings, (job) => fitModel(job, table, settings));
  return new Imputer(model, report);
}
