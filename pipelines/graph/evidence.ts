// A correlation matrix for a graph, and how much it can be trusted.
import type { DeviceMatrix, Pairs } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import { meanOffDiagonal } from '../../kernels/small-matrices.js';
import type { CORRELATION_SCHEMAS } from '../correlation/correlate.js';
import { CORRELATIONS } from '../correlation/estimators.js';
import { softenClamps } from '../correlation/latent.js';
import { warnOfDoubtfulPairs } from '../correlation/pair-warnings.js';
import { type RepairReport, checkRepairFits, repairMatrix } from '../correlation/repair.js';
import { withRepairLambda } from '../correlation/repair-lambda.js';
import { chooseNames } from '../data/column-options.js';
import { standardise, submatrix, toSymmetricMatrix } from '../data/square-matrix.js';
import type { Table } from '../data/table.js';
import type { Variables } from '../data/variables.js';
import { type Job, take } from '../job.js';
import { uploadMatrix } from '../labelled-matrix.js';
import type { Settings } from '../options.js';
import type { GraphColumn } from './graph-data.js';

type CorrelationSettings = Settings<typeof CORRELATION_SCHEMAS>;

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
  /** The device that made the estimates. */
  readonly device: string;
}

/** Releases the ranks. */
export async function evidenceFromRows(
  job: Job,
  variables: Variables,
  settings: CorrelationSettings,
): Promise<Evidence> {
  const { engine } = job;
  const { columns, cells } = variables;
  const { n } = cells;
  checkRepairFits(settings, columns.length);
  const pointwise = await CORRELATIONS[settings.correlation](job, variables, settings);
  const unseen = await warnOfDoubtfulPairs(job, variables, pointwise);

  const softened = await softenClamps(job, variables, pointwise);
  engine.release(variables.ranks, pointwise.tau);
  const { matrix, report } = await repairMatrix(
    job,
    softened,
    await withRepairLambda(job, variables, pointwise, settings),
  );
  job.begin('preparing the graph');
  const shared = pointwise.shared && (await take(job, pointwise.shared));
  return {
    n,
    columns,
    matrix,
    repair: report,
    meanSharedRows: shared ? meanOffDiagonal(shared, columns.length) : n,
    noise: pointwise.noise ?? new Float64Array(columns.length).fill(1),
    sharedRows: (j, k) => shared?.[j * columns.length + k] ?? n,
    unseen,
    device: pointwise.robust ? 'cpu' : engine.device,
  };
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
    device: job.engine.device,
  };
}
