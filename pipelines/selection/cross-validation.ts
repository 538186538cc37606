// The held-out misfit. All folds walk the path together, so it can stop once the score has turned.
import { OptionError } from '../../kernels/errors.js';
import type { Fitter, GraphFit } from '../graph/estimator.js';
import { rowsFor } from '../graph/graph-data.js';
import { silenced } from '../job.js';
import { listed, quote } from '../wording.js';
import type { Scorer, SelectionContext } from './criteria.js';
import { splitIntoFolds } from './folds.js';

const LEAST_HELD_OUT_ROWS = 3;

interface PreparedFold {
  readonly fitter: Fitter;
  misfitOf(fit: GraphFit): number | Promise<number>;
}

async function prepareFolds({ job, data, estimator, settings }: SelectionContext): Promise<PreparedFold[]> {
  const { n } = data;
  const { pick, origins } = rowsFor(data, 'Cross-validation', 'Choose another `select`');
  if (n < LEAST_HELD_OUT_ROWS * settings.folds) {
    const problem = `${settings.folds} folds need at least ${LEAST_HELD_OUT_ROWS * settings.folds} rows, and there are ${n}.`;
    throw new OptionError('too-few-rows', `${problem} Lower \`folds\`, or choose another \`select\`.`);
  }
  const folds: PreparedFold[] = [];
  const constant = new Set<string>();
  for (const rows of await splitIntoFolds(job, n, settings.folds, origins)) {
    job.begin(`correlating fold ${folds.length + 1} of ${settings.folds}`);
    const [training, heldOut] = [await pick(rows.training), await pick(rows.heldOut)];
    for (const name of [...training.rows!.constant, ...heldOut.rows!.constant]) constant.add(name);
    const { misfitOf } = await estimator.judge!(silenced(job), heldOut);
    folds.push({ fitter: await estimator.learn(silenced(job), training), misfitOf });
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
    for (const { fitter, misfitOf } of folds) {
      const trained = await fitter.fit(lambda);
      if (trained === null) return null;
      score += (await misfitOf(trained)) / folds.length;
      residual = Math.max(residual, trained.residual);
    }
    return { score, fit, residual };
  };
}
