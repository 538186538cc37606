// The feedback method with hubs among the columns.
import type { Pairs, PrecisionFit } from '../../../../kernels/contract.js';
import { OptionError } from '../../../../kernels/errors.js';
import { keepPairs } from '../../../../kernels/pairs.js';
import { quote, suggestion } from '../../../wording.js';
import { fromPrecision, toRefit } from '../../gaussian.js';
import type { GraphSettings } from '../../graph-options.js';
import { type TreeProblem, pruneForest, strongestBranch } from '../tree-model.js';
import { estimateAllowed } from './forbidden.js';
import type { FeedbackForm } from './form.js';
import { chooseHubs, chooseHubsByBic } from './greedy.js';
import { type HubModel, logDeterminantOf, withHub, withoutHubs } from './hubs.js';

export function resolveHubs(hubs: readonly string[], names: readonly string[]): number[] {
  return hubs.map((name, place) => {
    if (hubs.indexOf(name) < place)
      throw new OptionError('bad-option', `\`hubs\` names ${quote(name)} twice. Give it once.`);
    if (names.includes(name)) return names.indexOf(name);
    const problem = `\`hubs\` names ${quote(name)}, which is not a column in use.`;
    throw new OptionError('unknown-column', `${problem} ${suggestion(name, names)}`);
  });
}

/** The models with no hub, with the first, and so on. */
async function addHubs(problem: TreeProblem, { hubs, hubCount }: GraphSettings): Promise<HubModel[]> {
  if (hubs === undefined) return hubCount === undefined ? chooseHubsByBic(problem) : chooseHubs(problem, hubCount);
  const models = [await withoutHubs(problem)];
  for (const hub of resolveHubs(hubs, problem.names)) {
    problem.job.begin(`adding hub ${models.length} of ${hubs.length}`);
    models.push(await withHub(problem, models.at(-1)!, hub));
  }
  return models;
}

export async function observedHubs(problem: TreeProblem, settings: GraphSettings): Promise<FeedbackForm> {
  const models = await addHubs(problem, settings);
  const { hubs, forest } = models.at(-1)!;
  const isSpoke = ({ sources, targets }: Pairs, e: number): boolean =>
    hubs.includes(sources[e]) || hubs.includes(targets[e]);
  const estimate = (branches: Pairs): Promise<PrecisionFit> => estimateAllowed(problem, hubs, branches, settings);
  return {
    hubs,
    misfits: models.map((model) => problem.names.length - logDeterminantOf(model)),
    largestPenalty: strongestBranch(forest),
    fit: async (lambda) => fromPrecision(await estimate(pruneForest(forest, lambda))),
    async refit(graph) {
      const fit = toRefit(await estimate(keepPairs(graph, (e) => !isSpoke(graph, e))), problem.evidence);
      // Only branches are pruned.
      return { ...fit, gains: fit.gains.map((gain, e) => (isSpoke(fit, e) ? Infinity : gain)) };
    },
  };
}
