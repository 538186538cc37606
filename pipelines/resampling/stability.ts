// Stability selection (Meinshausen and Bühlmann 2010; Lafferty, Liu and Wasserman 2012): at one small penalty, the edges
// that nearly all subsamples have.
import { pairsOfKeys } from '../../kernels/pairs.js';
import type { Fitter, GraphFit } from '../graph/estimator.js';
import { type Selection, selectPenalty } from '../selection/path.js';
import type { Task } from '../tasks/task.js';
import { counted } from '../wording.js';
import { countChanceEdges } from './chance.js';
import { type Subsamples, listFrequencies, meanWeight, weightsByKey } from './frequencies.js';
import type { Resampler } from './resampler.js';
import type { Resample, ResampleOptions } from './tasks.js';

const SHARE_OF_LARGEST_PENALTY = 0.1;
const TOLERATED_CHANCE = { edges: 1, share: 0.1 };

function penaltyOf({ plan }: Resampler, { largestPenalty }: Fitter): number {
  return plan.settings.lambda ?? SHARE_OF_LARGEST_PENALTY * largestPenalty;
}

export function stabilityTasks(resampler: Resampler, fitter: Fitter): Task[] {
  const { count, rows } = resampler.subsampling;
  const options = { scheme: 'subsample', rows, lambda: penaltyOf(resampler, fitter) } as const;
  return Array.from({ length: count }, (_, index) => resampler.task<ResampleOptions>('resample', index, options));
}

function warnOfChance({ job, data }: Resampler, subsamples: Subsamples, stable: number): void {
  const [size, half] = [data.names.length, Math.floor(data.n / 2)];
  const chance = Math.min(stable, countChanceEdges(job.engine.host, subsamples, data.n, (size * (size - 1)) / 2));
  if (chance < Math.max(TOLERATED_CHANCE.edges, TOLERATED_CHANCE.share * stable)) return;
  const problem = `At this penalty, chance could give about ${Math.round(chance)} of ${counted(stable, 'stable edge')}.`;
  const fewerRows = subsamples.rows > half ? `, or lower \`subsampleRows\` to ${half}` : '';
  job.warn('low-penalty', `${problem} Raise \`lambda\`${fewerRows}.`);
}

/** The selected edges have their mean weights. `basis` is the fit to all rows at the same penalty. */
export async function selectByStability(
  resampler: Resampler,
  fitter: Fitter,
): Promise<Selection & { subsamples: Subsamples; basis: GraphFit }> {
  const { job, data, plan } = resampler;
  const { minFrequency: threshold, tolerance } = plan.settings;
  const lambda = penaltyOf(resampler, fitter);
  const { fit: basis, path } = await selectPenalty(job, fitter, lambda, tolerance);
  const { results, failures } = await resampler.run<Resample>(
    'fitting the subsamples',
    stabilityTasks(resampler, fitter),
  );
  const resamples = results.map(({ value }) => value);
  const account = resampler.account('subsample', resamples, failures);

  const stable = [...weightsByKey(resamples)]
    .filter(([, weights]) => weights.length / account.count > threshold)
    .toSorted(([first], [second]) => first - second);
  const fit = {
    ...basis,
    ...pairsOfKeys(
      stable.map(([key]) => key),
      data.names.length,
    ),
    weights: Float64Array.from(stable, ([, weights]) => meanWeight(weights, account.count)),
    precision: null,
  };
  const edges = listFrequencies(
    resampler,
    resamples.map(({ keys }) => keys),
  );
  const subsamples = { ...account, rows: resampler.subsampling.rows, threshold, edges };
  warnOfChance(resampler, subsamples, stable.length);
  return { lambda, fit, basis, path: [{ ...path[0], edgeCount: stable.length }], subsamples };
}
