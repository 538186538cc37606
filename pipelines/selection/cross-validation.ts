// The held-out likelihood. All folds walk the path together, so it can stop once the score has turned.
import type { PrecisionFit } from '../../kernels/contract.js';
import { OptionError } from '../../kernels/errors.js';
import { repairMatrix } from '../correlation/repair.js';
import type { Fitter } from '../graph/estimators.js';
import { silenced, take } from '../job.js';
import { listed, quote } from '../wording.js';
import type { Scorer, SelectionContext } from './criteria.js';
import { splitIntoFolds } from './folds.js';

const LEAST_HELD_OUT_ROWS = 3;

interface PreparedFold {
  readonly fitter: Fitter;
  /** Pointwise: the score is linear in it, so it need not be definite, and a repair would bias it. */
  readonly heldOut: Float64Array;
}

function heldOutMisfit(
  { sources, targets, values, diagonal, logDeterminant }: PrecisionFit,
  matrix: Float64Array,
): number {
  const offDiagonal = values.reduce(
    (sum, value, e) => sum + value * matrix[sources[e] * diagonal.length + targets[e]],
    0,
  );
  return diagonal.reduce((sum, entry) => sum + entry) + 2 * offDiagonal - logDeterminant;
}

async function prepareFolds({ job, evidence, fitterFor, settings }: SelectionContext): Promise<PreparedFold[]> {
  const { n, onRows } = evidence;
  if (onRows === null) {
    throw new OptionError(
      'needs-rows',
      'Cross-validation needs the rows of data. With `matrix`, choose another `select`.',
    );
  }
  if (n < LEAST_HELD_OUT_ROWS * settings.folds) {
    const problem = `${settings.folds} folds need at least ${LEAST_HELD_OUT_ROWS * settings.folds} rows, and there are ${n}.`;
    throw new OptionError('too-few-rows', `${problem} Lower \`folds\`, or choose another \`select\`.`);
  }
  const folds: PreparedFold[] = [];
  const constant = new Set<string>();
  for (const rows of await splitIntoFolds(job, n, settings.folds)) {
    job.begin(`correlating fold ${folds.length + 1} of ${settings.folds}`);
    const [training, heldOut] = [await onRows(rows.training), await onRows(rows.heldOut)];
    for (const name of [...training.constant, ...heldOut.constant]) constant.add(name);
    const heldOutMatrix = await take(job, heldOut.pointwise);
    const { matrix } = await repairMatrix(silenced(job), training.pointwise, settings);
    folds.push({ fitter: await fitterFor(matrix), heldOut: heldOutMatrix });
  }
  if (constant.size > 0) {
    const names = [...constant];
    const problem = `In some folds there is only one value of ${listed(names.map(quote))}.`;
    job.warn('constant-in-fold', `${problem} There it counts as uncorrelated with the other columns.`, names);
  }
  return folds;
}

export async function crossValidation(context: SelectionContext): Promise<Scorer> {
  const folds = await prepareFolds(context);
  return async (fit, lambda) => {
    let score = 0;
    let { residual } = fit;
    for (const { fitter, heldOut } of folds) {
      const trained = await fitter.fit(lambda);
      if (trained === null) return null;
      score += heldOutMisfit(trained, heldOut) / folds.length;
      residual = Math.max(residual, trained.residual);
    }
    return { score, fit, residual };
  };
}
