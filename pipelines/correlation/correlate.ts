import * as v from 'valibot';
import type { DeviceMatrix } from '../../kernels/contract.js';
import { LimitError } from '../../kernels/errors.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { warnOfDoubtfulColumns } from '../data/doubts.js';
import { toSource } from '../data/source.js';
import type { Data } from '../data/to-table.js';
import { type ColumnSummary, prepareVariables } from '../data/variables.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { NOT_NEGATIVE, SHARE, keyOf, oneOf, parseOptions } from '../options.js';
import { CORRELATIONS } from './estimators.js';
import { checkCorrelationOptions } from './options.js';
import { warnOfDoubtfulPairs } from './pair-warnings.js';
import { REPAIRS, type RepairMethod, type RepairReport, checkRepairFits, repairMatrix } from './repair.js';
import { withRepairLambda } from './repair-lambda.js';
import { SCATTER_SCHEMAS, type ScatterOptions } from './scatter.js';

export interface CorrelationOptions extends ColumnOptions, ScatterOptions, RunOptions {
  /** Default 'latent'. */
  readonly correlation?: keyof typeof CORRELATIONS;
  /** How the pointwise estimates become positive definite. Default 'clip'. */
  readonly repair?: RepairMethod;
  /** For the 'sparse' repair: correlations shrink by about this, and smaller ones become 0. Default: tuned. */
  readonly repairLambda?: number;
  /** The weight of the identity after a repair, from 0 to below 1. Default 0.001. */
  readonly shrink?: number;
}

export interface CorrelationResult extends Reported {
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  readonly correlation: LabelledMatrix;
  /** Kendall's tau-a on the rows that each pair shares; null unless the correlation is 'latent'. */
  readonly tau: LabelledMatrix | null;
  /**
   * The robust centre and scale of each column; null unless the correlation is 'gmad', 'gqne' or 'trimmed'. For normal
   * columns they estimate the mean and the standard deviation. The scatter matrix is correlation * scale * scale.
   */
  readonly centres: readonly number[] | null;
  readonly scales: readonly number[] | null;
  /** As given or chosen; null unless the correlation is 'gmad' or 'gqne'. */
  readonly quantile: number | null;
  /** The share that 'trimmed' dropped. */
  readonly trim: number | null;
  readonly repair: RepairReport;
}

export const CORRELATION_SCHEMAS = {
  ...COLUMN_SCHEMAS,
  correlation: v.optional(keyOf(CORRELATIONS), 'latent'),
  ...SCATTER_SCHEMAS,
  repair: v.optional(oneOf(REPAIRS), 'clip'),
  repairLambda: v.optional(NOT_NEGATIVE),
  shrink: v.optional(SHARE, 0.001),
  ...RUN_SCHEMAS,
};

/**
 * The matrices of all pairs that are alive at once: the estimates, and for a repair its result and its eigenvectors.
 */
export function squaresFor(repair: RepairMethod): number {
  return repair === 'none' ? 4 : repair === 'clip' || repair === 'nearest' ? 7 : 16;
}

function pointToPairs(error: unknown): never {
  if (error instanceof LimitError && /at most \d+ columns/.test(error.message))
    error.message += ' Or list only the strongest pairs, with `top` (in the library, strongestPairs).';
  throw error;
}

/**
 * The correlations of the Gaussian variables that underlie a table's columns. Unlike Pearson's, they are not weakened
 * by skew, coarse levels or a mass of zeros (Fan et al. 2017; Yoon et al. 2020).
 *
 * @example
 * const { correlation } = await latentCorrelation(table, { types: { income: 'truncated' } });
 */
export async function latentCorrelation(data: Data, options?: CorrelationOptions): Promise<CorrelationResult> {
  const settings = parseOptions(CORRELATION_SCHEMAS, options);
  checkCorrelationOptions(settings, options);
  const source = await toSource(data, settings);
  return runJob({ ...settings, ...source.outline }, async (job) => {
    const variables = await prepareVariables(job, source, settings, squaresFor(settings.repair)).catch(pointToPairs);
    warnOfDoubtfulColumns(job, variables);
    const names = variables.columns.map(({ name }) => name);
    const labelled = async (matrix: DeviceMatrix): Promise<LabelledMatrix> =>
      new LabelledMatrix(names, await job.engine.download(matrix));

    checkRepairFits(settings, names.length);
    const pointwise = await CORRELATIONS[settings.correlation](job, variables, settings);
    await warnOfDoubtfulPairs(job, variables, pointwise);
    const tau = pointwise.tau && (await labelled(pointwise.tau));
    job.engine.release(variables.ranks, pointwise.tau, pointwise.shared);
    const { values, robust } = pointwise;
    const { matrix, report } = await repairMatrix(
      job,
      values,
      await withRepairLambda(job, variables, pointwise, settings),
    );
    return {
      n: source.n,
      columns: variables.columns,
      correlation: await labelled(matrix),
      tau,
      centres: robust ? [...robust.centres] : null,
      scales: robust ? [...robust.scales] : null,
      quantile: robust?.quantile ?? null,
      trim: robust?.trim ?? null,
      repair: report,
    };
  });
}
