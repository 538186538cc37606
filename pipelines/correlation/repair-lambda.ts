// Tunes the penalty of the sparse repair: the soft threshold that brings the estimates from some rows nearest to those
// from the others (Bickel and Levina 2008). Definiteness hardly changes that distance, and is left out.
import { DataError } from '../../kernels/errors.js';
import { plus } from '../../kernels/small-vectors.js';
import { type Variables, variablesOnRows } from '../data/variables.js';
import { type Job, silenced } from '../job.js';
import { splitIntoFolds } from '../selection/folds.js';
import { type CORRELATIONS, type Pointwise, pointwiseOf } from './estimators.js';
import type { RepairSettings } from './repair.js';
import type { ScatterOptions } from './scatter.js';

const FOLDS = 5;
const LEAST_HELD_OUT_ROWS = 3;
const PENALTIES = 1000;

interface Tuning extends RepairSettings, ScatterOptions {
  readonly correlation: keyof typeof CORRELATIONS;
}

async function estimateOn(job: Job, variables: Variables, rows: Int32Array, tuning: Tuning): Promise<Float64Array> {
  // EM needs more rows than a fold may have, and estimates the same matrix as the ranks.
  const correlation = tuning.correlation === 'em' ? 'latent' : tuning.correlation;
  return pointwiseOf(job, await variablesOnRows(job, variables, rows), { ...tuning, correlation });
}

/** The settings, with a penalty if the repair needs one. It reads neither the ranks nor the matrices of `pointwise`. */
export async function withRepairLambda(
  job: Job,
  variables: Variables,
  { robust }: Pointwise,
  settings: Tuning,
): Promise<RepairSettings> {
  if (settings.repair !== 'sparse' || settings.repairLambda !== undefined) return settings;
  const { n } = variables.cells;
  if (n < FOLDS * LEAST_HELD_OUT_ROWS) {
    const problem = `Tuning the sparse repair needs at least ${FOLDS * LEAST_HELD_OUT_ROWS} rows, and there are ${n}.`;
    throw new DataError('too-few-rows', `${problem} Give \`repairLambda\`.`);
  }
  // The penalty is for the estimator that all rows chose, so no fold may choose another.
  const tuning = { ...settings, quantile: robust?.quantile ?? undefined, trim: robust?.trim ?? undefined };
  let errors: Float64Array = new Float64Array(PENALTIES + 1);
  for (const [fold, rows] of (await splitIntoFolds(job, n, FOLDS, variables.origins)).entries()) {
    job.begin(`tuning the repair on fold ${fold + 1} of ${FOLDS}`);
    const training = await estimateOn(silenced(job), variables, rows.training, tuning);
    const heldOut = await estimateOn(silenced(job), variables, rows.heldOut, tuning);
    errors = plus(errors, 1, job.engine.host.robust.thresholdErrors(training, heldOut, 1 / PENALTIES, errors.length));
  }
  // All rows together are less noisy than those of a fold's training.
  return { ...settings, repairLambda: (errors.indexOf(Math.min(...errors)) / PENALTIES) * Math.sqrt(1 - 1 / FOLDS) };
}
