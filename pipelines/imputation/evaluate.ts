import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import { placeOfGreatest } from '../../kernels/small-vectors.js';
import type { ColumnType } from '../data/column-types.js';
import { Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import { type Job, type Reported, STREAMS, drawUniform, silenced, streamOfRound } from '../job.js';
import { numberWhere, parseOptions } from '../options.js';
import { type CodedColumn, decode } from '../margins/coding.js';
import { fitModel, runOnTable } from './fit.js';
import { matchColumns } from '../margins/match.js';
import { COVERAGE, IMPUTER_SCHEMAS, type ImputerOptions } from './options.js';
import { predict, preparePredictor } from './predict.js';
import { intervalOf } from './uncertainty.js';

export interface EvaluationOptions extends ImputerOptions {
  /** The share of each column's observed cells to hide. Default 0.1. */
  readonly hide?: number;
  /** Of the intervals. Default 0.95. */
  readonly coverage?: number;
}

export interface ColumnError {
  readonly name: string;
  readonly type: ColumnType;
  readonly hidden: number;
  /** The mean absolute error: in levels for ordered labels, and the share of wrong labels in a nominal column. */
  readonly error: number;
  readonly rootMeanSquare: number;
  /** `error` if the median or the commonest label were filled in. */
  readonly baseline: number;
  /** Below 1 the imputer beats the baseline. Null where that has no error. */
  readonly ratio: number | null;
  /** The share of hidden values inside their intervals. Null in a nominal column. */
  readonly covered: number | null;
}

export interface Evaluation extends Reported {
  /** The mean of the columns' ratios, known as SMAE. */
  readonly ratio: number | null;
  readonly coverage: number;
  /** Those with a hidden cell. */
  readonly columns: readonly ColumnError[];
}

const SCHEMAS = {
  ...IMPUTER_SCHEMAS,
  hide: v.optional(
    numberWhere((value) => value > 0 && value <= 0.9, 'a number above 0 and at most 0.9'),
    0.1,
  ),
  coverage: COVERAGE,
};

interface Totals {
  hidden: number;
  errors: number;
  squares: number;
  baseline: number;
  covered: number;
}

async function hideCells(job: Job, table: Table, share: number): Promise<Table> {
  const columns = [];
  for (const [j, column] of table.columns.entries()) {
    const draws = await drawUniform(job, table.n, streamOfRound(STREAMS.evaluation, j));
    columns.push({ ...column, values: column.values.map((value, row) => (draws[row] < share ? NaN : value)) });
  }
  return new Table(columns);
}

function baselineOf({ scale, values, counts }: CodedColumn): number {
  return scale?.valueAt(0) ?? values[placeOfGreatest(counts)];
}

function distance({ scale }: CodedColumn, guess: number, truth: number): number {
  return scale ? Math.abs(guess - truth) : Number(guess !== truth);
}

function summarise(
  { name, type, scale }: CodedColumn,
  { hidden, errors, squares, baseline, covered }: Totals,
): ColumnError {
  return {
    name,
    type,
    hidden,
    error: errors / hidden,
    rootMeanSquare: Math.sqrt(squares / hidden),
    baseline: baseline / hidden,
    ratio: baseline > 0 ? errors / baseline : null,
    covered: scale && covered / hidden,
  };
}

/**
 * Hides some observed cells, fits an imputer without them, and compares its errors with those of the median. The real
 * holes are filled as well as this only if they are like the observed cells.
 *
 * @example
 * const { ratio, columns } = await evaluateImputer(table);
 */
export async function evaluateImputer(data: Data, options?: EvaluationOptions): Promise<Evaluation> {
  const settings = parseOptions(SCHEMAS, options);
  const { coverage } = settings;
  const table = await toTable(data, settings.signal);
  return runOnTable(table, settings, async (job) => {
    const { model, cells } = await fitModel(job, await hideCells(job, table, settings.hide), settings);
    const truths = matchColumns(silenced(job), model.columns, table);
    const predictor = await preparePredictor(job, model);
    const { columns: coded, size } = predictor.coding;
    const reach = job.engine.host.normalQuantile((1 + coverage) / 2);
    const totals = coded.map(() => ({ hidden: 0, errors: 0, squares: 0, baseline: 0, covered: 0 }));
    for await (const prediction of predict(job, predictor, cells)) {
      coded.forEach((column, j) => {
        const usual = baselineOf(column);
        prediction.rows.forEach((row, place) => {
          const truth = truths[j][row];
          if (!Number.isFinite(truth) || !Number.isNaN(cells[j][row])) return;
          const error = distance(column, decode(column, prediction.centres, place * size), truth);
          const [lower, upper] = column.scale ? intervalOf(predictor, column, prediction, place, reach) : [];
          totals[j].hidden++;
          totals[j].errors += error;
          totals[j].squares += error ** 2;
          totals[j].baseline += distance(column, usual, truth);
          totals[j].covered += Number(truth >= lower! && truth <= upper!);
        });
      });
    }
    const columns = coded.map((column, j) => summarise(column, totals[j])).filter(({ hidden }) => hidden > 0);
    if (columns.length === 0)
      throw new DataError('too-few-rows', 'The table is so small that no cell was hidden. Raise `hide`.');
    const ratios = columns.flatMap(({ ratio }) => ratio ?? []);
    return {
      ratio: ratios.length > 0 ? ratios.reduce((sum, ratio) => sum + ratio) / ratios.length : null,
      coverage,
      columns,
    };
  });
}
