// The closed form needs every edge of every hub. Where one is forbidden, the estimate is the closed form on a matrix whose
// correlation there is changed until the edge vanishes (Dempster 1972).
import type { Pairs, PrecisionFit } from '../../../../kernels/contract.js';
import { keepPairs, keysOfPairs, pairKey } from '../../../../kernels/pairs.js';
import { combineRows } from '../../../../kernels/small-matrices.js';
import { type TreeProblem, asExactFit, forestOn, singularAt } from '../tree-model.js';
import { addFactor, estimateWithHubs } from './hubs.js';

/** The entries that remain are dropped, and the inverse can magnify them by about this much. */
const MAGNIFICATION = 1e3;

function closedForm(problem: TreeProblem, hubs: readonly number[], branches: Pairs): PrecisionFit {
  const factors = hubs.reduce<Float64Array[]>((earlier, hub) => addFactor(problem, earlier, hub), []);
  const forest = forestOn(branches, { matrix: problem.matrix, factors, hubs });
  return estimateWithHubs(problem, { hubs, factors, forest });
}

/** Changes the hub's correlations with these columns so that its regression on all others does not use them. */
async function detach(problem: TreeProblem, fit: PrecisionFit, hub: number, others: readonly number[]): Promise<void> {
  const { job, matrix, names } = problem;
  const size = names.length;
  const entries = new Map(Array.from(keysOfPairs(fit, size), (key, e) => [key, fit.values[e]]));
  const at = (j: number, k: number): number => (j === k ? fit.diagonal[j] : (entries.get(pairKey(j, k, size)) ?? 0));
  const withoutHub = others.flatMap((j) => others.map((k) => at(j, k) - (at(j, hub) * at(k, hub)) / at(hub, hub)));
  const covariance = await job.engine.host.invert(Float64Array.from(withoutHub));
  if (covariance === null) throw singularAt([names[hub]]);
  const changes = combineRows(
    Float64Array.from(others, (j) => at(j, hub) / at(hub, hub)),
    covariance,
  );
  others.forEach((j, place) => (matrix[j * size + hub] = matrix[hub * size + j] += changes[place]));
}

/** The maximum-likelihood estimate on these branches and on the edges that the hubs may have. */
export async function estimateAllowed(
  problem: TreeProblem,
  hubs: readonly number[],
  branches: Pairs,
  { tolerance, maxIterations }: { readonly tolerance: number; readonly maxIterations: number },
): Promise<PrecisionFit> {
  const { names, constant } = problem;
  const barred = new Set(keysOfPairs(problem.barred, names.length));
  const isBarred = (j: number, k: number): boolean => barred.has(pairKey(j, k, names.length));
  const gaps = hubs
    .map((hub) => ({ hub, others: [...names.keys()].filter((j) => isBarred(hub, j) && !constant.has(j)) }))
    .filter(({ hub, others }) => others.length > 0 && !constant.has(hub));
  let fit = closedForm(problem, hubs, branches);
  if (gaps.length === 0) return fit;

  const changed = { ...problem, matrix: problem.matrix.slice() };
  const isKept = (e: number): boolean => !isBarred(fit.sources[e], fit.targets[e]);
  let [residual, iterations] = [Infinity, 0];
  for (; residual > tolerance / MAGNIFICATION && iterations < maxIterations; iterations++) {
    for (const { hub, others } of gaps) {
      await detach(changed, fit, hub, others);
      fit = closedForm(changed, hubs, branches);
      await problem.job.breathe();
    }
    residual = fit.values.reduce((most, value, e) => (isKept(e) ? most : Math.max(most, Math.abs(value))), 0);
  }
  const allowed = { ...fit, ...keepPairs(fit, isKept), values: fit.values.filter((_, e) => isKept(e)) };
  return { ...asExactFit(allowed, problem.matrix), residual, iterations };
}
