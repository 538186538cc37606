// How well the regressions predict rows that they were not learnt on.
import type { Moments } from '../../../../kernels/discrete.js';
import type { Job } from '../../../job.js';
import { type GraphData, rowsFor } from '../../graph-data.js';
import type { DiscreteFit } from './edges.js';
import { readLevels } from './levels.js';
import type { Model } from './model.js';
import { tabulateProducts } from './products.js';

/** The score is linear in the held-out covariances, so they are not repaired. A level that is new counts as a hole. */
export async function judgeByRegressions(
  job: Job,
  heldOut: GraphData,
): Promise<{ misfitOf(fit: DiscreteFit): Promise<number> }> {
  const steps = job.engine.host.discrete;
  const rows = rowsFor(heldOut, 'Cross-validation');
  job.engine.release(rows.ranks);
  const measured = new WeakMap<Model, Moments>();

  async function measure({ covariances, regressors }: Model): Promise<Moments> {
    const { sets } = await readLevels(job, rows, covariances);
    const columns = await steps.tabulateColumns(sets, covariances.terms);
    return { columns, products: await tabulateProducts(job, sets, regressors) };
  }

  return {
    async misfitOf({ model, regressions }) {
      if (!measured.has(model)) measured.set(model, await measure(model));
      return steps.misfitOn(measured.get(model)!, regressions);
    },
  };
}
