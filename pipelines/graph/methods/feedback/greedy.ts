// The greedy choice of hubs: each round adds the column that leaves the least divergence.
import { LimitError, OptionError } from '../../../../kernels/errors.js';
import { edgeNoise } from '../../../selection/edge-noise.js';
import { counted } from '../../../wording.js';
import { type TreeProblem, forestPrecision, noiseFactor } from '../tree-model.js';
import { type HubModel, estimateWithHubs, logDeterminantOf, withHub, withoutHubs } from './hubs.js';
import { MOST_HUBS } from './options.js';

/** A round tries a tree for every column, so its cost is cubic. */
const MOST_COLUMNS = 2500;
/** The search goes on for so many hubs past the best score. */
const PATIENCE = 2;
/** With k hubs, a pair's partial correlation needs k + 3 rows. */
const SPARE_ROWS = 3;
/** The noise factor of Kendall's estimate for two complete continuous columns. */
const RANK_NOISE = (Math.PI / 3) ** 2;
/** The best of many hubs gains more from noise than the average one. */
const NOISE_MARGIN = 3;

export function checkSearchSize(columns: number): void {
  if (columns <= MOST_COLUMNS) return;
  const problem = `Hubs are chosen among at most ${MOST_COLUMNS} columns, and there are ${columns}.`;
  throw new LimitError('too-large', `${problem} Name them in \`hubs\`, use \`hidden\`, or keep fewer \`columns\`.`);
}

/** A column that was never seen with some other cannot be held fixed for it. */
function eligibleColumns({ names, constant, evidence: { unseen } }: TreeProblem): number[] {
  const unfit = new Set(constant);
  unseen?.sources.forEach((j, e) => {
    if (!constant.has(j) && !constant.has(unseen.targets[e])) unfit.add(j).add(unseen.targets[e]);
  });
  return [...names.keys()].filter((j) => !unfit.has(j));
}

/** The noise of a column's pairs, in units of one row's misfit. By chance alone, that much is its gain as a hub. */
function noiseOfColumn({ names, evidence, constant }: TreeProblem, hub: number): number {
  const noiseWith = (j: number): number => (j === hub || constant.has(j) ? 0 : noiseFactor(evidence, hub, j));
  return names.reduce((sum, _, j) => sum + noiseWith(j), 0) / evidence.n;
}

/** The models with no hub, with one, and so on. A candidate pays `charge` times its noise, or a rare level would win. */
async function* growHubs(problem: TreeProblem, charge: number): AsyncGenerator<HubModel> {
  const { job, matrix, barred } = problem;
  let candidates = eligibleColumns(problem);
  const costs = new Map(candidates.map((j) => [j, charge * noiseOfColumn(problem, j)]));
  let model = await withoutHubs(problem);
  yield model;
  while (candidates.length > 0) {
    job.begin(`choosing hub ${model.hubs.length + 1}`);
    const volumes = await job.engine.host.search.tryHubs({ ...model, matrix, barred }, candidates);
    const scores = candidates.map((j, place) => volumes[place] + costs.get(j)!);
    const least = Math.min(...scores);
    if (least === Infinity) return;
    // Within rounding, a tie goes to the earlier column.
    const hub = candidates[scores.findIndex((score) => score <= least + 1e-10)];
    candidates = candidates.filter((j) => j !== hub);
    yield (model = await withHub(problem, model, hub));
  }
}

export async function chooseHubs(problem: TreeProblem, count: number): Promise<HubModel[]> {
  const { job, names } = problem;
  if (count >= names.length) {
    const limit = `below the number of columns, ${names.length}`;
    throw new OptionError('bad-option', `\`hubCount\` must be ${limit}; got ${count}.`);
  }
  const models: HubModel[] = [];
  for await (const model of growHubs(problem, 1)) if (models.push(model) > count) return models;
  const cause = 'Every other column is never seen with some column, or would make the fit singular.';
  job.warn('fewer-hubs', `Only ${counted(models.length - 1, 'hub')} of ${count} could be chosen. ${cause}`);
  return models;
}

/**
 * What the newest hub can gain from noise alone. The likelihood expects errors to shrink with the variances that are
 * left of two columns. The errors from holes and coarse margins do not, so in a strong tree they look like structure.
 */
function gainFromNoise({ evidence, constant }: TreeProblem, { hubs, factors, forest }: HubModel): number {
  const hub = hubs.at(-1)!;
  const hubVariance = factors.at(-1)![hub] ** 2;
  return forestPrecision(forest).diagonal.reduce((sum, entry, j) => {
    if (hubs.includes(j) || constant.has(j)) return sum;
    return sum + Math.max(0, noiseFactor(evidence, hub, j) - RANK_NOISE) * (entry / hubVariance - 1);
  }, 0);
}

/**
 * As many hubs as lower the BIC. An edge's charge grows with the noise of its estimate, a hub pays for having been
 * picked from all columns, and its gain counts only the rows that the earlier hubs leave.
 */
export async function chooseHubsByBic(problem: TreeProblem): Promise<HubModel[]> {
  const { job, names, evidence } = problem;
  const { n } = evidence;
  const most = Math.min(MOST_HUBS, names.length - 2, evidence.meanSharedRows - SPARE_ROWS);
  const models: HubModel[] = [];
  const scores: number[] = [];
  let [gain, best] = [0, 0];
  for await (const model of growHubs(problem, Math.log(n))) {
    const count = models.push(model) - 1;
    if (count > 0) {
      const rise = logDeterminantOf(model) - logDeterminantOf(models[count - 1]);
      gain += (n - count - 2) * rise - NOISE_MARGIN * gainFromNoise(problem, model);
    }
    const { charges } = edgeNoise(estimateWithHubs(problem, model), evidence);
    const parameters = charges.reduce((sum, charge) => sum + (charge < Infinity ? charge : 0), 0);
    scores.push(Math.log(n) * parameters + 2 * count * Math.log(names.length) - gain);
    if (scores[count] < scores[best]) best = count;
    if (count + 1 > most || count >= best + PATIENCE) break;
  }
  if (best === MOST_HUBS)
    job.warn('many-hubs', `The search stopped at its limit of ${MOST_HUBS} hubs. Another \`method\` may suit better.`);
  return models.slice(0, best + 1);
}
