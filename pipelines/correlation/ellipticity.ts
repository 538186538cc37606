// Whether every pair of columns is elliptical, as gMAD and gQNE assume (Lu, Han and Liu 2016).
import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import type { EllipticityTests } from '../../kernels/robust.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { refuseInfinities, warnOfDoubtfulColumns } from '../data/doubts.js';
import { toSource } from '../data/source.js';
import type { Data } from '../data/to-table.js';
import { type ColumnSummary, namesOfInfinite, prepareVariables } from '../data/variables.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { LabelledMatrix, rowsOf } from '../labelled-matrix.js';
import { numberWhere, parseOptions } from '../options.js';
import { counted, listed, quote } from '../wording.js';

/** Five bins of five rows each, the usual least for a chi-squared test. */
const LEAST_ROWS = 25;
/** That of Student's t with 5 degrees of freedom, the heaviest with a fourth moment. */
const MOST_KURTOSIS = 9;
const SQUARES = 3;

export interface EllipticityOptions extends ColumnOptions, RunOptions {
  /** The chance of rejecting any pair when all are elliptical. Default 0.05. */
  readonly alpha?: number;
}

export interface EllipticityTest extends Reported {
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  readonly alpha: number;
  /** Adjusted for the number of pairs. It is 1 on the diagonal, and for a pair that cannot be tested. */
  readonly pValues: LabelledMatrix;
  /** The least of them, which tests the whole table. */
  readonly pValue: number;
  /** The number of pairs that were tested, and of those with a p-value below `alpha`. */
  readonly tested: number;
  readonly rejected: number;
  /** The columns that are in no rejected pair, to give as `columns`, and the others. */
  readonly kept: readonly string[];
  readonly dropped: readonly string[];
}

const SCHEMAS = {
  ...COLUMN_SCHEMAS,
  alpha: v.optional(
    numberWhere((value) => value > 0 && value < 1, 'a number above 0 and below 1'),
    0.05,
  ),
  ...RUN_SCHEMAS,
};

function warnOfTies(job: Job, columns: readonly ColumnSummary[]): void {
  const tied = columns.filter(({ type }) => type !== 'continuous').map(({ name }) => name);
  if (tied.length === 0) return;
  const problem = `The ties in ${listed(tied.map(quote))} can make a pair fail, and its other column is then dropped too.`;
  job.warn('tied-columns', `${problem} Leave such columns out with \`drop\`.`, tied);
}

function warnOfDoubts(job: Job, names: readonly string[], { tested, kurtoses }: EllipticityTests): void {
  const heavy = names.filter((_, j) => kurtoses[j] > MOST_KURTOSIS);
  if (heavy.length > 0) {
    const problem = `The kurtosis of ${listed(heavy.map(quote))} is above ${MOST_KURTOSIS}, so there may be no fourth moment.`;
    job.warn(
      'heavy-tails',
      `${problem} The test then rejects elliptical pairs too often: do not drop columns on its word alone.`,
      heavy,
    );
  }
  const untested = tested.reduce((sum, count) => sum + (names.length - 1 - count) / 2, 0);
  if (untested > 0) {
    const involved = names.filter((_, j) => tested[j] < names.length - 1);
    const problem = `No test of ${counted(untested, 'pair')} among ${listed(involved.map(quote))}`;
    const cause = `each shares under ${LEAST_ROWS} rows, or lies on a line. The p-value is set to 1`;
    job.warn('untested-pairs', `${problem}: ${cause}.`, involved);
  }
}

/**
 * Tests each pair of columns for an elliptical distribution, and screens out the columns of the pairs that fail. Skew
 * and ties make a pair fail. So can tails without a fourth moment, even if they are elliptical.
 *
 * @example
 * const { kept } = await testEllipticity(table);
 * const { correlation } = await latentCorrelation(table, { correlation: 'gqne', columns: kept });
 */
export async function testEllipticity(data: Data, options?: EllipticityOptions): Promise<EllipticityTest> {
  const settings = parseOptions(SCHEMAS, options);
  const { alpha } = settings;
  const source = await toSource(data, settings);
  // All of the work is on the cpu device, so there is no workload for which `auto` could choose another.
  return runJob({ ...settings, tensor: source.outline.tensor }, async (job) => {
    const variables = await prepareVariables(job, source, settings, SQUARES);
    const { columns, cells } = variables;
    const names = columns.map(({ name }) => name);
    refuseInfinities('The test of ellipticity', namesOfInfinite(variables));
    warnOfDoubtfulColumns(job, variables);

    job.begin('testing pairs');
    const tests = await job.engine.host.robust.testEllipticity(await cells.toHost(), LEAST_ROWS);
    const tested = tests.tested.reduce((sum, count) => sum + count / 2, 0);
    if (tested === 0) {
      const problem = `The test of ellipticity needs a pair that shares ${LEAST_ROWS} rows and does not lie on a line.`;
      throw new DataError('too-few-rows', `${problem} Give more rows, or other \`columns\`.`);
    }
    warnOfTies(job, columns);
    warnOfDoubts(job, names, tests);
    const rejections = rowsOf(tests.pValues, names.length).map((row) => row.filter((pValue) => pValue < alpha).length);
    return {
      n: source.n,
      columns,
      alpha,
      pValues: new LabelledMatrix(names, tests.pValues),
      pValue: tests.pValues.reduce((least, pValue) => Math.min(least, pValue), 1),
      tested,
      rejected: rejections.reduce((sum, count) => sum + count / 2, 0),
      kept: names.filter((_, j) => rejections[j] === 0),
      dropped: names.filter((_, j) => rejections[j] > 0),
    };
  });
}
