import type { DeviceMatrix } from '../../kernels/contract.js';
import type { Job } from '../job.js';
import { rounded } from '../wording.js';

export const REPAIRS = ['clip', 'nearest', 'none'] as const;
export type RepairMethod = (typeof REPAIRS)[number];

/** Past this, the least eigenvalue would cost more than the pointwise estimates that were asked for. */
const MOST_COLUMNS_TO_INSPECT = 400;
export const ROUNDING = 1e-9;

export interface RepairReport {
  readonly method: RepairMethod;
  readonly shrink: number;
  /** Of the pointwise matrix. Null when nothing is repaired and there are over 400 columns. */
  readonly leastEigenvalue: number | null;
  /** How far the matrix moved, shrinkage included: the Frobenius norm of the change. */
  readonly distance: number;
  /** The largest change in one entry. */
  readonly largestChange: number;
  readonly converged: boolean;
}

export interface RepairSettings {
  readonly repair: RepairMethod;
  readonly shrink: number;
}

/** Takes over `pointwise`: it is returned or released. */
export async function repairMatrix(
  job: Job,
  pointwise: DeviceMatrix,
  { repair: method, shrink }: RepairSettings,
): Promise<{ matrix: DeviceMatrix; report: RepairReport }> {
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
      report: { method, shrink: 0, leastEigenvalue, distance: 0, largestChange: 0, converged: true },
    };
  }
  job.begin('repairing the matrix');
  const { matrix, ...facts } = await job.engine.repair(pointwise, { method, shrink });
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
  return { matrix, report: { method, shrink, ...facts } };
}
