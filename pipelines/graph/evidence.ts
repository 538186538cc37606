// What a graph is fitted to: a correlation matrix, and how much it can be trusted.
import type { DeviceMatrix, Pairs } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import type { CORRELATION_SCHEMAS } from '../correlation/correlate.js';
import { CORRELATIONS } from '../correlation/estimators.js';
import { softenClamps } from '../correlation/latent.js';
import { warnOfDoubtfulPairs } from '../correlation/pair-warnings.js';
import { type RepairReport, repairMatrix } from '../correlation/repair.js';
import { chooseNames } from '../data/column-options.js';
import { warnOfDoubtfulColumns } from '../data/doubts.js';
import { standardise, submatrix, toSymmetricMatrix } from '../data/square-matrix.js';
import type { Table } from '../data/table.js';
import { type ColumnSummary, prepareVariables, rankValues } from '../data/variables.js';
import { type Job, silenced } from '../job.js';
import { uploadMatrix } from '../labelled-matrix.js';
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
  /** Each column's factor in the variance of an estimate near r = 0, against Pearson's. */
  readonly noise: Float64Array;
  sharedRows(first: number, second: number): number;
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
  warnOfDoubtfulColumns(job, variables);
  const { columns } = variables;
  const pointwise = await estimate(job, variables);
  const unseen = await warnOfDoubtfulPairs(job, variables, pointwise);
  const shared = pointwise.shared && (await engine.download(pointwise.shared));
  const softened = await softenClamps(job, variables, pointwise);
  engine.release(variables.ranks, pointwise.tau, pointwise.shared);
  const { matrix, report } = await repairMatrix(job, softened, settings);

  const noise = pointwise.noise ?? new Float64Array(columns.length).fill(1);
  const sharedRows = (j: number, k: number): number => shared?.[j * columns.length + k] ?? table.n;
  const onRows = async (rows: Int32Array): Promise<SubsetEstimate> => {
    const values = variables.values.map((cells) => Float64Array.from(rows, (row) => cells[row]));
    const ranks = await rankValues(silenced(job), values);
    const subset = await estimate(silenced(job), { columns, values, ranks });
    const estimates = await softenClamps(job, { columns, values, ranks }, subset);
    engine.release(ranks, subset.tau, subset.shared);
    return {
      pointwise: estimates,
      constant: columns.filter((_, j) => ranks.tallies[j].length < 2).map(({ name }) => name),
    };
  };
  const meanSharedRows = shared ? meanOffDiagonal(shared, columns.length) : table.n;
  return { n: table.n, columns, matrix, repair: report, meanSharedRows, noise, sharedRows, unseen, onRows };
}

export async function evidenceFromMatrix(
  job: Job,
  table: Table,
  settings: CorrelationSettings & { readonly n: number },
  squares: number,
): Promise<Evidence> {
  const whole = await toSymmetricMatrix(table, 'The matrix', settings.signal);
  const inMatrix = new Set(whole.names);
  const names = chooseNames(table, settings).filter((name) => inMatrix.has(name));
  if (names.length < 2)
    throw new DataError('too-few-columns', 'A graph needs at least 2 columns. Give a larger matrix.');
  job.engine.checkFits(names.length, 0, squares);
  const chosen = settings.columns || settings.drop ? submatrix(whole, names, 'The matrix') : whole;
  standardise(chosen);
  const { matrix, report } = await repairMatrix(job, await uploadMatrix(job.engine, chosen), settings);
  const columns = names.map((name) => ({
    name,
    type: null,
    truncation: null,
    levels: null,
    distinct: null,
    missing: null,
  }));
  const { n } = settings;
  return {
    n,
    columns,
    matrix,
    repair: report,
    meanSharedRows: n,
    noise: new Float64Array(names.length).fill(1),
    sharedRows: () => n,
    unseen: null,
    onRows: null,
  };
}
