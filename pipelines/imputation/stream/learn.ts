// One step of streaming EM.
import type { Job } from '../../job.js';
import type { Coding } from '../../margins/coding.js';
import type { FullCopula } from '../copula.js';
import { batchMoments } from '../em.js';
import type { Entries } from '../../margins/entries.js';
import { maximise, settle } from '../m-step.js';

/** Few rows stand behind the matrix at any time, so it needs a firmer floor than a whole table's. */
const SHRINK = 0.001;

/** The windows centre and scale the ordered columns, so only the nominal ones keep a mean. */
export function standardise(coding: Coding, copula: FullCopula): FullCopula {
  const { mean, covariance } = settle(coding, copula, SHRINK, () => 0);
  for (const { scale, first, width } of coding.columns) if (scale !== null) mean.fill(0, first, first + width);
  return { mean, covariance };
}

export async function learn(
  job: Job,
  coding: Coding,
  copula: FullCopula,
  batch: Entries,
  step: number,
): Promise<FullCopula> {
  return standardise(coding, maximise(copula, await batchMoments(job, coding, batch, copula), batch.rows, step));
}
