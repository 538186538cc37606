// What a graph is fitted to: a correlation matrix, and how much it can be trusted.
import type { DeviceMatrix, Pairs } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import type { CORRELATION_SCHEMAS } from '../correlation/correlate.js';
import { CORRELATIONS } from '../correlation/estimators.js';
import { warnOfDoubtfulPairs } from '../correlation/pair-warnings.js';
import { type RepairReport, repairMatrix } from '../correlation/repair.js';
import { chooseNames } from '../data/column-options.js';
import { standardise, submatrix, toSymmetricMatrix } from '../data/square-matrix.js';
import type { Table } from '../data/table.js';
import { type ColumnSummary, prepareVariables, rankValues } from '../data/variables.js';
import { type Job, silenced } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import type { Settings } from '../options.js';

type CorrelationSettings = Settings<typeof CORRELATION_SCHEMAS>;

/** A column of a graph. From a matrix, only its name is known. */
export type GraphColumn = {
  readonly [Field in keyof ColumnSummary]: Field extends 'name' ? string : ColumnSummary[Field] | null;
};

export interface SubsetEstimate {
  /** The caller releases it. */
  readonly pointwise: DeviceMatrix;
  /** The columns that do not vary on these rows. Their correlations are 0. */
  readonly constant: readonly string[];
}

export interface Evidence {
  readonly n: number;
  readonly columns: readonly GraphColumn[];
  readonly matrix: DeviceMatrix;
  readonly repair: RepairReport;
  /** The mean number of rows that a pair shares. */
  readonly meanSharedRows: number;
  /** The variance of a pair's estimate, against that of Pearson's on n rows. */
  noiseOf(first: number, second: number): number;
  /** The pairs without an estimate. */
  readonly unseen: Pairs | null;
  /** Estimates again on some of the rows, with the types held. Null when there is only a matrix. */
  readonly onRows: ((rows: Int32Array) => Promise<SubsetEstimate>) | null;
}

function meanOffDiagonal(matrix: Float64Array, size: number): number {
  const total = matrix.reduce((sum, entry, position) => (position % (size + 1) === 0 ? sum : sum + entry), 0);
  return total / (size * (size - 1));
}

export async function evidenceFromTable(
  job: Job,
  table: Table,
  settings: CorrelationSettings,
  squares: number,
): Promise<Evidence> {
  const { engine } = job;
  const estimate = CORRELATIONS[settings.correlation];
  const variables = await prepareVariables(job, table, settings, squares);
  const { columns } = variables;
  const pointwise = await estimate(job, variables);
  const unseen = await warnOfDoubtfulPairs(job, variables, pointwise);
  const shared = pointwise.shared && (await engine.download(pointwise.shared));
  engine.release(variables.ranks, pointwise.tau, pointwise.shared);
  const { matrix, report } = await repairMatrix(job, pointwise.values, settings);

  const { noise } = pointwise;
  const noiseOf = (j: number, k: number): number =>
    (noise ? noise[j] * noise[k] : 1) * (shared ? table.n / shared[j * columns.length + k] : 1);
  const onRows = async (rows: Int32Array): Promise<SubsetEstimate> => {
    const values = variables.values.map((cells) => Float64Array.from(rows, (row) => cells[row]));
    const ranks = await rankValues(silenced(job), values);
    const subset = await estimate(silenced(job), { columns, values, ranks });
    engine.release(ranks, subset.tau, subset.shared);
    return {
      pointwise: subset.values,
      constant: columns.filter((_, j) => ranks.tallies[j].length < 2).map(({ name }) => name),
    };
  };
  const meanSharedRows = shared ? meanOffDiagonal(shared, columns.length) : table.n;
  return { n: table.n, columns, matrix, repair: report, meanSharedRows, noiseOf, unseen, onRows };
}

export async function evidenceFromMatrix(
  job: Job,
  table: Table,
  settings: CorrelationSettings & { readonly n: number },
  squares: number,
): Promise<Evidence> {
  const whole = toSymmetricMatrix(table, 'The matrix');
  const inMatrix = new Set(whole.names);
  const names = chooseNames(table, settings).filter((name) => inMatrix.has(name));
  if (names.length < 2)
    throw new DataError('too-few-columns', 'A graph needs at least 2 columns. Give a larger matrix.');
  job.engine.checkFits(names.length, 0, squares);
  const chosen = submatrix(whole, names, 'The matrix');
  standardise(chosen);
  const { matrix, report } = await repairMatrix(job, job.engine.upload(rowsOf(chosen.data, names.length)), settings);
  const columns = names.map((name) => ({
    name,
    type: null,
    truncation: null,
    levels: null,
    distinct: null,
    missing: null,
  }));
  const { n } = settings;
  return { n, columns, matrix, repair: report, meanSharedRows: n, noiseOf: () => 1, unseen: null, onRows: null };
}
