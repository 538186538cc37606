// The latent correlation of Fan et al. (2017) and Yoon et al. (2020), for any pair of margins.
import { marginOf } from '../data/column-types.js';
import type { Variables } from '../data/variables.js';
import type { Job } from '../job.js';
import type { Pointwise } from './estimators.js';

/** Near +-1 most bridges are flat, so the data cannot tell values beyond this apart. */
export const CORRELATION_LIMIT = 0.999;

export async function latent(job: Job, { columns, ranks }: Variables): Promise<Pointwise> {
  job.begin('counting concordant pairs');
  const { values: tau, shared } = await job.engine.concordance(ranks);
  job.begin('inverting bridges');
  const margins = columns.map((column, position) => marginOf(column, ranks.tallies[position]));
  const { values, noise } = await job.engine.invertBridges(tau, margins, CORRELATION_LIMIT);
  return { values, shared, tau, noise };
}
