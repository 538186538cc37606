// The feedback method with hubs among the columns.
import { OptionError } from '../../../../kernels/errors.js';
import { isSameGraph, keepPairs, keysOfPairs } from '../../../../kernels/pairs.js';
import { quote, suggestion } from '../../../wording.js';
import type { Gaussian } from '../../gaussian.js';
import { fromPrecision } from '../../gaussian.js';
import type { GraphSettings } from '../../graph-options.js';
import { type TreeProblem, pruneForest, strongestBranch } from '../tree-model.js';
import type { FeedbackForm } from './form.js';
import { chooseHubs, chooseHubsByBic } from './greedy.js';
import { type HubModel, estimateWithHubs, logDeterminantOf, withHub, withoutHubs } from './hubs.js';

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

export async function observedHubs(
  problem: TreeProblem,
  { solver }: Gaussian,
  settings: GraphSettings,
): Promise<FeedbackForm> {
  const size = problem.names.length;
  const models = await addHubs(problem, settings);
  const model = models.at(-1)!;
  const barred = new Set(keysOfPairs(problem.barred, size));
  return {
    hubs: model.hubs,
    misfits: models.map((each) => size - logDeterminantOf(each)),
    largestPenalty: strongestBranch(model.forest),
    async fit(lambda) {
      const whole = estimateWithHubs(problem, { ...model, forest: pruneForest(model.forest, lambda) });
      const keys = keysOfPairs(whole, size);
      const allowed = keepPairs(whole, (e) => !barred.has(keys[e]));
      // The closed form needs every edge of every hub.
      const fit = isSameGraph(allowed, whole) ? whole : await solver().refit(allowed);
      return fit && fromPrecision(fit);
    },
  };
}
