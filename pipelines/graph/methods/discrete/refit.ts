// Least squares on each column's neighbours, and on those of their products that earn a place.
import type { Pairs } from '../../../../kernels/contract.js';
import type { DiscreteSolver } from '../../../../kernels/discrete.js';
import type { Refit } from '../../estimator.js';
import { chargeFor, findBackbone } from './charges.js';
import { type DiscreteFit, meanDiagonal, weighEdges } from './edges.js';
import type { Model } from './model.js';

/** For one column: the edge to each neighbour. */
type Edges = ReadonlyMap<number, number>;
/** And the charge for each product. */
type Products = ReadonlyMap<number, number>;

function listEdges(p: number, { sources, targets }: Pairs): Edges[] {
  const edges = Array.from({ length: p }, () => new Map<number, number>());
  sources.forEach((j, e) => {
    edges[j].set(targets[e], e);
    edges[targets[e]].set(j, e);
  });
  return edges;
}

function countFeatures({ regressors }: Model, column: number, used: Iterable<number>): number {
  return [...used].reduce((sum, term) => sum + regressors[column][term].width, 0);
}

/**
 * Backward elimination among the products of each column's neighbours. Two of them may each do without the other, so a
 * round drops only the weaker half of those that do not earn their charge.
 */
async function chooseProducts(model: Model, solver: DiscreteSolver, edges: Edges[], bar: number): Promise<Products[]> {
  const p = edges.length;
  const chosen = edges.map((): Products => new Map());
  let open = model.regressors.map((terms, column) =>
    Array.from({ length: terms.length - p }, (_, product) => p + product).filter(
      (term) =>
        model.design.factors[column][term] < Infinity && terms[term].columns.every((other) => edges[column].has(other)),
    ),
  );
  if (open.every(({ length }) => length === 0)) return chosen;
  // A product lives on the rows where neighbours disagree, and there the column may vary as if it had no neighbours.
  const plain = await solver.refit(edges.map((others) => Array.from(others.keys(), (other) => [other])));
  const unevenness = plain.map(({ precision }) => meanDiagonal(precision));
  while (open.some(({ length }) => length > 0)) {
    const used = open.map((products, column) => (products.length > 0 ? [...products, ...edges[column].keys()] : []));
    const gains = await solver.gains(used);
    open = open.map((products, column) => {
      const predictors = countFeatures(model, column, used[column]);
      const charges = products.map((term) => unevenness[column] * chargeFor(model, column, term, predictors, bar));
      const earning = (place: number): number => gains[column][place] / charges[place];
      const failing = [...products.keys()].filter((place) => !(earning(place) > 1));
      const dropped = failing.toSorted((a, b) => earning(a) - earning(b)).slice(0, Math.ceil(failing.length / 2));
      if (dropped.length > 0) return products.filter((_, place) => !dropped.includes(place));
      if (products.length > 0) chosen[column] = new Map(products.map((term, place) => [term, charges[place]]));
      return [];
    });
  }
  return chosen;
}

/** `bar` is the usual charge for an edge. Each of its ends counts for half. Products pay within the misfit. */
export async function refitGraph(
  model: Model,
  solver: DiscreteSolver,
  graph: Pairs,
  bar: number,
): Promise<Refit & DiscreteFit> {
  const { sources, targets } = graph;
  const { n, terms, hasHoles } = model.covariances;
  const edges = listEdges(terms.length, graph);
  const products = await chooseProducts(model, solver, edges, bar);
  const neighbourhoods = model.regressors.map((regressors, column) =>
    Array.from(edges[column].keys(), (other) => [
      other,
      ...[...products[column].keys()].filter((term) => regressors[term].columns.includes(other)),
    ]),
  );
  const regressions = await solver.refit(neighbourhoods);
  const isBackbone = hasHoles ? findBackbone(model.covariances, graph, bar) : null;

  const [gains, charges] = [new Float64Array(sources.length), new Float64Array(sources.length)];
  let [misfit, parameters] = [0, 0];
  regressions.forEach((fit, column) => {
    const paidBy = (used: readonly number[]): number =>
      used.reduce((sum, term) => sum + (products[column].get(term) ?? 0), 0);
    const predictors = countFeatures(model, column, fit.blocks.keys());
    misfit += (fit.logDeterminant + paidBy([...products[column].keys()])) / 2;
    parameters += (terms[column].width * predictors) / 2;
    neighbourhoods[column].forEach((used, place) => {
      const e = edges[column].get(used[0])!;
      const inflation = isBackbone?.[e] ? 1 : Math.max(1, fit.inflations[place]);
      gains[e] += (fit.gains[place] - paidBy(used)) / 2;
      charges[e] += (inflation * n * chargeFor(model, column, used[0], predictors, bar)) / bar / 2;
    });
  });
  const estimate = { weights: weighEdges(model, regressions, graph), precision: null, model, regressions };
  return { sources, targets, ...estimate, misfit, parameters, residual: 0, iterations: 0, gains, charges };
}
