// The forest method at work on one table.
import { pairsOfKeys } from '../../../../kernels/pairs.js';
import type { Job } from '../../../job.js';
import type { PathPoint, Selection } from '../../../selection/path.js';
import { noSolution, partialCorrelations } from '../../estimate.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { forbiddenKeys } from '../../penalty.js';
import { describeForests, warnOfPairs } from './account.js';
import { type Context, type Structure, countEdges, keysOfBranches } from './form.js';
import { FORMS, checkLimits } from './forms.js';
import { type Verdict, bestPlace, tune } from './held-out.js';
import { informationOf, linfoot } from '../linfoot.js';
import type { ForestDetails, ForestForm } from './options.js';
import { type Sample, cellsByGroup, measureSamples, pooled } from './sample.js';

export interface ForestFit extends GraphFit {
  readonly samples: readonly Sample[];
  readonly structure: Structure;
}

/** The union of the forests and the blossoms. A Gaussian edge has the information given the rest of its blossom. */
function toFit(samples: readonly Sample[], structure: Structure, information: Float64Array): ForestFit {
  const size = samples[0].cells.length;
  const { forests, gaussian } = structure;
  const keys = forests.flatMap((forest) => keysOfBranches(forest, size));
  const byKey = new Map(keys.map((key) => [key, information[key]]));
  if (gaussian !== null)
    partialCorrelations(gaussian).forEach((r, e) =>
      byKey.set(gaussian.sources[e] * size + gaussian.targets[e], informationOf(r)),
    );
  const pairs = pairsOfKeys(byKey.keys(), size);
  const n = samples.reduce((sum, sample) => sum + sample.n, 0);
  const gains = forests.flatMap((forest, group) => forest.map(({ weight }) => (weight * samples[group].n) / n));
  return {
    ...pairs,
    weights: Float64Array.from(pairs.sources, (j, e) => byKey.get(j * size + pairs.targets[e])!),
    precision: null,
    misfit: gains.reduce((sum, gain) => sum - 2 * gain, -(gaussian?.logDeterminant ?? 0)),
    parameters: countEdges(structure),
    residual: gaussian?.residual ?? 0,
    iterations: gaussian?.iterations ?? 0,
    samples,
    structure,
  };
}

/** The scores are those of the halves, and the graphs those of all rows. */
async function selectHeldOut(context: Context, fitter: Fitter, { trials }: Verdict): Promise<Selection> {
  context.job.begin('pruning the forest');
  const [empty, ...others] = trials;
  const points = [{ ...empty, lambda: Math.max(empty.lambda, fitter.largestPenalty) }, ...others];
  const chosen = bestPlace(points);
  const path: PathPoint[] = [];
  let best: GraphFit | undefined;
  for (const [place, { lambda, score }] of points.entries()) {
    const fit = await fitter.fit(lambda);
    if (fit === null) break;
    if (place === chosen) best = fit;
    path.push({ lambda, edgeCount: fit.weights.length, score, converged: fit.residual <= context.settings.tolerance });
    await context.job.breathe((place + 1) / points.length);
  }
  if (best === undefined) throw noSolution(points[chosen].lambda);
  return { lambda: points[chosen].lambda, fit: best, path };
}

export async function learnForest(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
  name: ForestForm,
): Promise<Fitter<ForestFit, ForestDetails>> {
  const { columns, names } = data;
  const [rows, form] = [data.rows!, FORMS[name]];
  const context = { job, settings, columns, forbidden: forbiddenKeys(settings, names) };
  checkLimits(name, settings, rows);
  job.engine.release(rows.ranks);

  const tunings = form.tunings(names.length);
  const verdict = tunings.length > 1 ? await tune(context, form, rows) : null;
  const tuning = verdict?.tuning ?? tunings[0];
  job.begin('measuring the information');
  const samples = await measureSamples(job, await cellsByGroup(rows));
  const information = pooled(samples, 'information');
  job.begin('growing the forest');
  const growth = await (await form.open(context, samples)).grow(tuning);

  const fitter: Fitter<ForestFit, ForestDetails> = {
    largestPenalty: growth.largestPenalty,
    noiseLevel: 0,
    sharedRows: data.n,
    async fit(lambda) {
      const structure = await growth.prune(lambda);
      return structure && toFit(samples, structure, information);
    },
    choose: async () => selectHeldOut(context, fitter, verdict ?? (await tune(context, form, rows))),
    async account(fit) {
      const correlation = information.map((value, entry) => (entry % (names.length + 1) === 0 ? 1 : linfoot(value)));
      await warnOfPairs(job, rows, samples, correlation);
      const details = describeForests(data, name, tuning, samples, (fit as ForestFit).structure);
      return { correlation, repair: null, devices: { pairs: job.engine.device, graph: 'cpu' }, details };
    },
  };
  return fitter;
}
