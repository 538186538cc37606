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
import { type Source, hostCells, toSource } from '../data/source.js';
import { standardise, submatrix, toSymmetricMatrix } from '../data/square-matrix.js';
import type { Table } from '../data/table.js';
import { toTable } from '../data/to-table.js';
import { type ColumnSummary, prepareVariables, rankCells } from '../data/variables.js';
import { type Job, type Outline, silenced, take } from '../job.js';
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

async function evidenceFromRows(
  job: Job,
  source: Source,
  settings: CorrelationSettings,
  squares: number,
): Promise<Evidence> {
  const { engine } = job;
  const estimate = CORRELATIONS[settings.correlation];
  const variables = await prepareVariables(job, source, settings, squares);
  warnOfDoubtfulColumns(job, variables);
  const { columns } = variables;
  const pointwise = await estimate(job, variables);
  const unseen = await warnOfDoubtfulPairs(job, variables, pointwise);

  const softened = await softenClamps(job, variables, pointwise);
  engine.release(variables.ranks, pointwise.tau);
  const { matrix, report } = await repairMatrix(job, softened, settings);
  job.begin('preparing the graph');
  const shared = pointwise.shared && (await take(job, pointwise.shared));

  const noise = pointwise.noise ?? new Float64Array(columns.length).fill(1);
  const sharedRows = (j: number, k: number): number => shared?.[j * columns.length + k] ?? source.n;
  const onRows = async (rows: Int32Array): Promise<SubsetEstimate> => {
    const whole = await variables.cells.toHost();
    const cells = hostCells(
      job,
      whole.map((values) => Float64Array.from(rows, (row) => values[row])),
    );
    const ranks = await rankCells(silenced(job), cells);
    const subset = await estimate(silenced(job), { columns, cells, ranks });
    const estimates = await softenClamps(job, { columns, cells, ranks }, subset);
    engine.release(ranks, subset.tau, subset.shared);
    return {
      pointwise: estimates,
      constant: columns.filter((_, j) => ranks.tallies[j].length < 2).map(({ name }) => name),
    };
  };
  const meanSharedRows = shared ? meanOffDiagonal(shared, columns.length) : source.n;
  return { n: source.n, columns, matrix, repair: report, meanSharedRows, noise, sharedRows, unseen, onRows };
}

async function evidenceFromMatrix(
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

/** Reads the data, which is a matrix if `n` is given. A job then gathers the evidence from it. */
export async function readEvidence(
  data: unknown,
  settings: CorrelationSettings & { readonly n: number | undefined },
  squares: number,
): Promise<{ outline: Outline; gather(job: Job): Promise<Evidence> }> {
  const { n } = settings;
  if (n === undefined) {
    const source = await toSource(data, settings);
    return { outline: source.outline, gather: (job) => evidenceFromRows(job, source, settings, squares) };
  }
  const table = await toTable(data, settings.signal);
  return {
    outline: { workload: { variables: settings.columns?.length ?? table.n, observations: 0 } },
    gather: (job) => evidenceFromMatrix(job, table, { ...settings, n }, squares),
  };
}
