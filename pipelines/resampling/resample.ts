// A graph with resampling: first the choice of its penalty, then the doubts about its edges.
import { OptionError } from '../../kernels/errors.js';
import { choosePenalty } from '../graph/choose.js';
import type { Fitter, GraphFit } from '../graph/estimator.js';
import type { Selection, Watcher } from '../selection/path.js';
import type { Task } from '../tasks/task.js';
import { type Bootstrap, bootstrapTasks, summariseBootstrap } from './bootstrap.js';
import { type CaseDropping, caseDroppingTasks, summariseCaseDropping } from './case-dropping.js';
import type { Subsamples } from './frequencies.js';
import type { Refits, Resampler } from './resampler.js';
import { selectByStability, stabilityTasks } from './stability.js';
import { runShardOfStars, selectByStars } from './stars.js';
import type { Resample } from './tasks.js';

export { withResampler } from './resampler.js';

/** Each is null unless it was asked for. */
export interface Resampling {
  /** From the rules 'stars' and 'stability'. */
  readonly subsamples: Subsamples | null;
  readonly bootstrap: Bootstrap | null;
  readonly caseDropping: CaseDropping | null;
}

/** `basis` is the method's own fit, where the graph is not one. */
export type ResampledSelection = Selection & Partial<Resampling> & { readonly basis?: GraphFit };

function select(resampler: Resampler, fitter: Fitter, onPoint?: Watcher): Promise<ResampledSelection> {
  const { job, data, plan } = resampler;
  if (plan.select === 'stars') return selectByStars(resampler, fitter, onPoint);
  if (plan.select === 'stability') return selectByStability(resampler, fitter);
  return choosePenalty(job, data, fitter, plan, onPoint);
}

/** In one batch, so that no worker waits between the two. */
async function refitSamples(resampler: Resampler, lambda: number): Promise<(Refits | null)[]> {
  const batches = [bootstrapTasks(resampler, lambda), caseDroppingTasks(resampler, lambda)];
  const { results, failures } = await resampler.run<Resample>('fitting the resamples', batches.flat());
  function partOf(tasks: readonly Task[]): Refits {
    const names = new Set(tasks.map(({ name }) => name));
    return {
      tasks,
      results: results.filter(({ task }) => names.has(task.name)),
      failures: failures.filter(({ task }) => names.has(task)),
    };
  }
  return batches.map((tasks) => (tasks.length === 0 ? null : partOf(tasks)));
}

export async function resample(resampler: Resampler, fitter: Fitter, onPoint?: Watcher): Promise<ResampledSelection> {
  const selection = await select(resampler, fitter, onPoint);
  const [bootstrap, caseDropping] = await refitSamples(resampler, selection.lambda);
  return {
    ...selection,
    bootstrap: bootstrap && summariseBootstrap(resampler, selection, bootstrap),
    caseDropping: caseDropping && summariseCaseDropping(resampler, selection.fit, caseDropping),
  };
}

/** Runs the tasks that the cluster takes for its own, and draws no conclusion. */
export async function resampleShard(resampler: Resampler, fitter: Fitter): Promise<void> {
  const { select: rule, settings } = resampler.plan;
  if (rule === 'stars' && (settings.bootstrap ?? settings.caseDropping) !== undefined) {
    const problem = 'A shard cannot know the penalty that stars will choose for the other resamples.';
    throw new OptionError('bad-option', `${problem} Run stars alone, and then give its \`lambda\`.`);
  }
  if (rule === 'stars') await runShardOfStars(resampler, fitter);
  else if (rule === 'stability') await resampler.run('fitting the subsamples', stabilityTasks(resampler, fitter));
  else await refitSamples(resampler, (await select(resampler, fitter)).lambda);
}
