// The pointwise estimators of the latent correlation. A new one is a function and a line in the table.
import type { DeviceMatrix, PairStatistics, Scores } from '../../kernels/contract.js';
import { type Variables, namesOfInfinite } from '../data/variables.js';
import { type Job, take } from '../job.js';
import { em } from './em.js';
import { latent, softenClamps } from './latent.js';
import { type RobustFacts, robustly } from './robust.js';
import { type ScatterOptions, refuseInfinite } from './scatter.js';

export interface Pointwise extends PairStatistics {
  readonly tau: DeviceMatrix | null;
  /** Each column's factor in the variance of an estimate, against Pearson's; null for all ones. */
  readonly noise: Float64Array | null;
  /** Only from the robust estimators. */
  readonly robust?: RobustFacts;
}

export type CorrelationEstimator = (job: Job, variables: Variables, options: ScatterOptions) => Promise<Pointwise>;

async function pearson(job: Job, variables: Variables): Promise<Pointwise> {
  refuseInfinite(namesOfInfinite(variables));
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
  gmad: robustly('gmad'),
  gqne: robustly('gqne'),
  trimmed: robustly('trimmed'),
} satisfies Record<string, CorrelationEstimator>;

/** The estimates without a repair. Releases the ranks. */
export async function pointwiseOf(
  job: Job,
  variables: Variables,
  settings: ScatterOptions & { readonly correlation: keyof typeof CORRELATIONS },
): Promise<Float64Array> {
  const pointwise = await CORRELATIONS[settings.correlation](job, variables, settings);
  const softened = await softenClamps(job, variables, pointwise);
  job.engine.release(variables.ranks, pointwise.tau, pointwise.shared);
  return take(job, softened);
}
