import type { DeviceMatrix } from '../../kernels/contract.js';
import { LimitError, OptionError } from '../../kernels/errors.js';
import type { Job } from '../job.js';
import { rounded } from '../wording.js';
import { repairInMaxNorm, repairSparsely } from './host-repairs.js';

export const REPAIRS = ['clip', 'nearest', 'max-norm', 'sparse', 'none'] as const;
export type RepairMethod = (typeof REPAIRS)[number];

/** Past this, the least eigenvalue would cost more than the pointwise estimates that were asked for. */
const MOST_COLUMNS_TO_INSPECT = 400;
/** These repairs take up to hundreds of eigendecompositions. */
const MOST_COLUMNS: Partial<Record<RepairMethod, number>> = { 'max-norm': 2000, sparse: 3000 };
export const ROUNDING = 1e-9;

export interface RepairReport {
  readonly method: RepairMethod;
  readonly shrink: number;
  /** Each component of a tiled graph was repaired alone. The figures below then leave out the pairs between them. */
  readonly local: boolean;
  /** Of the pointwise matrix. Null when nothing is repaired and there are over 400 columns. */
  readonly leastEigenvalue: number | null;
  /** How far the matrix moved, shrinkage included: the Frobenius norm of the change. */
  readonly distance: number;
  /** The largest change in one entry. */
  readonly largestChange: number;
  /** For 'max-norm', or else null: no correlation matrix is within less than this of the pointwise one in every entry. */
  readonly lowerBound: number | null;
  /** For 'sparse', or else null: its penalty, as given or tuned. */
  readonly lambda: number | null;
  readonly converged: boolean;
}

export interface RepairSettings {
  readonly repair: RepairMethod;
  readonly repairLambda?: number;
  readonly shrink: number;
}

export type Repaired = Omit<RepairReport, 'method' | 'shrink' | 'local'> & {
  matrix: DeviceMatrix;
  leastEigenvalue: number;
};

export function checkRepairFits({ repair }: RepairSettings, columns: number): void {
  const most = MOST_COLUMNS[repair] ?? Infinity;
  if (columns <= most) return;
  const problem = `The ${repair} repair takes at most ${most} columns, and there are ${columns}.`;
  throw new LimitError('too-large', `${problem} Keep fewer \`columns\`, or set \`repair\` to clip.`);
}

export function missingRepairLambda(): OptionError {
  return new OptionError(
    'missing-option',
    'The sparse repair has no rows on which to tune its penalty. Give `repairLambda`.',
  );
}

async function applyRepair(
  job: Job,
  pointwise: DeviceMatrix,
  method: Exclude<RepairMethod, 'none'>,
  { repairLambda, shrink }: RepairSettings,
): Promise<Repaired> {
  if (method === 'max-norm') return repairInMaxNorm(job, pointwise, shrink);
  if (method !== 'sparse')
    return { ...(await job.engine.repair(pointwise, { method, shrink })), lowerBound: null, lambda: null };
  if (repairLambda === undefined) throw missingRepairLambda();
  return repairSparsely(job, pointwise, repairLambda, shrink);
}

/** Takes over `pointwise`: it is returned or released. */
export async function repairMatrix(
  job: Job,
  pointwise: DeviceMatrix,
  settings: RepairSettings,
): Promise<{ matrix: DeviceMatrix; report: RepairReport }> {
  const { repair: method, shrink } = settings;
  checkRepairFits(settings, pointwise.rows);
  if (method === 'none') {
    const leastEigenvalue =
      pointwise.rows > MOST_COLUMNS_TO_INSPECT ? null : await job.engine.leastEigenvalue(pointwise);
    if (leastEigenvalue !== null && leastEigenvalue < -ROUNDING) {
      job.warn(
        'indefinite',
        `The matrix is indefinite (least eigenvalue ${rounded(leastEigenvalue)}) and was not repaired.`,
      );
    }
    return {
      matrix: pointwise,
      report: {
        method,
        shrink: 0,
        local: false,
        leastEigenvalue,
        distance: 0,
        largestChange: 0,
        lowerBound: null,
        lambda: null,
        converged: true,
      },
    };
  }
  job.begin('repairing the matrix');
  const { matrix, ...facts } = await applyRepair(job, pointwise, method, settings);
  job.engine.release(pointwise);
  if (facts.leastEigenvalue < -ROUNDING) {
    const problem = `The matrix was indefinite (least eigenvalue ${rounded(facts.leastEigenvalue)}).`;
    job.warn('repaired', `${problem} The repair moved its entries by up to ${rounded(facts.largestChange)}.`);
  }
  if (!facts.converged) {
    job.warn(
      'not-converged',
      'The search for the nearest correlation matrix stopped early. The result is valid but may not be the nearest.',
    );
  }
  return { matrix, report: { method, shrink, local: false, ...facts } };
}
