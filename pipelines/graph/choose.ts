import type { Job } from '../job.js';
import { isCriterion } from '../selection/criteria.js';
import { type Selection, type Watcher, selectOnPath, selectPenalty } from '../selection/path.js';
import type { Fitter } from './estimator.js';
import type { GraphData } from './graph-data.js';
import type { GraphPlan } from './graph-options.js';

/** By any rule that needs no subsamples. */
export function choosePenalty(
  job: Job,
  data: GraphData,
  fitter: Fitter,
  plan: GraphPlan,
  onPoint?: Watcher,
): Promise<Selection> {
  const { settings, estimator, select } = plan;
  if (select === null) return selectPenalty(job, fitter, settings.lambda!, settings.tolerance);
  if (!isCriterion(select)) return fitter.choose!();
  return selectOnPath({ job, data, estimator, fitter, settings: { ...settings, select }, onPoint });
}
