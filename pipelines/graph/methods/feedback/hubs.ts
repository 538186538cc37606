// Conditioned Chow-Liu (Liu and Willsky 2013): regress the other columns on the hubs, and fit a tree to what is left.
import { Matrix, inverse } from 'ml-matrix';
import type { PrecisionFit } from '../../../../kernels/contract.js';
import { keysOfPairs, pairKey, pairsOfKeys } from '../../../../kernels/pairs.js';
import type { Forest } from '../../../../kernels/search.js';
import { plus, scaled } from '../../../../kernels/small-vectors.js';
import {
  DEGENERATE,
  type TreeProblem,
  asExactFit,
  bestForest,
  forestPrecision,
  singularAt,
  sparseTimes,
} from '../tree-model.js';
import { identityPlus } from './identity-plus.js';

export interface HubModel {
  readonly hubs: readonly number[];
  /** For each hub, the covariance of every column with what it adds to the earlier hubs, scaled to unit variance. */
  readonly factors: readonly Float64Array[];
  readonly forest: Forest;
}

export async function withoutHubs(problem: TreeProblem): Promise<HubModel> {
  return { hubs: [], factors: [], forest: await bestForest(problem) };
}

/** One more step of a Cholesky factorisation. */
export function addFactor(
  { matrix, names }: TreeProblem,
  factors: readonly Float64Array[],
  hub: number,
): Float64Array[] {
  const row = matrix.subarray(hub * names.length, (hub + 1) * names.length);
  const left = factors.reduce((rest, factor) => plus(rest, -factor[hub], factor), row);
  if (left[hub] < DEGENERATE) throw singularAt([names[hub]]);
  return [...factors, scaled(left, 1 / Math.sqrt(left[hub]))];
}

export async function withHub(problem: TreeProblem, model: HubModel, hub: number): Promise<HubModel> {
  const [hubs, factors] = [[...model.hubs, hub], addFactor(problem, model.factors, hub)];
  return { hubs, factors, forest: await bestForest(problem, factors, hubs) };
}

/** Of the model's precision matrix. */
export function logDeterminantOf({ hubs, factors, forest }: HubModel): number {
  return hubs.reduce((sum, hub, a) => sum - 2 * Math.log(factors[a][hub]), forestPrecision(forest).logDeterminant);
}

/** The maximum-likelihood estimate, in which a hub is joined to every column that varies. */
export function estimateWithHubs({ matrix, names, constant }: TreeProblem, model: HubModel): PrecisionFit {
  const { hubs, factors, forest } = model;
  const size = names.length;
  const tree = forestPrecision(forest);
  if (hubs.length === 0) return asExactFit(tree, matrix);

  // The blocks of the precision matrix with the factors in place of the hubs, and then the change back to the hubs.
  const loadings = factors.map((factor) => factor.map((loading, j) => (hubs.includes(j) ? 0 : loading)));
  const pulls = loadings.map((loading) => sparseTimes(tree, loading));
  const ofFactors = identityPlus(pulls, loadings);
  const toHubs = inverse(new Matrix(factors.map((factor) => hubs.map((hub) => factor[hub]))));
  const amongHubs = toHubs.mmul(ofFactors).mmul(toHubs.transpose());
  const hubRows = toHubs.mmul(new Matrix(pulls)).neg();

  const entries = new Map(Array.from(keysOfPairs(tree, size), (key, e) => [key, tree.values[e]]));
  hubs.forEach((hub, a) => {
    hubs.forEach((other, b) => hubRows.set(a, other, amongHubs.get(a, b)));
    tree.diagonal[hub] = amongHubs.get(a, a);
    for (const j of names.keys())
      if (j !== hub && !constant.has(j) && !constant.has(hub)) entries.set(pairKey(hub, j, size), hubRows.get(a, j));
  });
  const pairs = pairsOfKeys(
    [...entries.keys()].filter((key) => entries.get(key) !== 0),
    size,
  );
  const values = keysOfPairs(pairs, size).map((key) => entries.get(key)!);
  return asExactFit({ ...pairs, values, diagonal: tree.diagonal, logDeterminant: logDeterminantOf(model) }, matrix);
}
