// The pointwise estimators of the latent correlation. A new one is a function and a line in the table.
import type { DeviceMatrix, PairStatistics, Scores } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import { type Variables, namesOfInfinite } from '../data/variables.js';
import type { Job } from '../job.js';
import { listed, quote } from '../wording.js';
import { em } from './em.js';
import { latent } from './latent.js';

export interface Pointwise extends PairStatistics {
  readonly tau: DeviceMatrix | null;
  /** Each column's factor in the variance of an estimate, against Pearson's; null for all ones. */
  readonly noise: Float64Array | null;
}

export type CorrelationEstimator = (job: Job, variables: Variables) => Promise<Pointwise>;

async function pearson(job: Job, variables: Variables): Promise<Pointwise> {
  const infinite = namesOfInfinite(variables);
  if (infinite.length > 0) {
    const problem = `Pearson's correlation cannot use the infinite values in ${listed(infinite.map(quote))}.`;
    throw new DataError('infinite-value', `${problem} Leave those cells empty, or choose another \`correlation\`.`);
  }
  job.begin('correlating');
  const data = await variables.cells.toDevice();
  const statistics = await job.engine.pearson(data);
  job.engine.release(data);
  return { ...statistics, tau: null, noise: null };
}

function onScores(scores: Scores): CorrelationEstimator {
  return async (job, { ranks }) => {
    job.begin('correlating');
    return { ...(await job.engine.correlateScores(ranks, scores)), tau: null, noise: null };
  };
}

export const CORRELATIONS = {
  latent,
  pearson,
  spearman: onScores('ranks'),
  'normal-scores': onScores('normal'),
  em,
} satisfies Record<string, CorrelationEstimator>;
