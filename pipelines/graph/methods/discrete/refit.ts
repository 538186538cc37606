// Least squares on each column's neighbours, and what each edge must pay for its place.
import type { Pairs } from '../../../../kernels/contract.js';
import type { DiscreteSolver, Neighbourhood, Refitted } from '../../../../kernels/discrete.js';
import type { Refit } from '../../estimator.js';
import { type DiscreteFit, weighEdges } from './edges.js';
import type { Model } from './model.js';
import { barFor } from './noise.js';

/** Products are there to keep false edges out, so a coefficient of theirs pays only twice its gain by chance. */
const PRODUCT_CHARGE = 2;

/** The edges at each column, and for each of them the neighbour and its products with other neighbours. */
function listNeighbourhoods({ regressors, design }: Model, { sources, targets }: Pairs): [number[][], Neighbourhood[]] {
  const p = regressors.length;
  const edges = regressors.map((): number[] => []);
  sources.forEach((j, e) => [j, targets[e]].forEach((end) => edges[end].push(e)));
  const neighbourhoods = regressors.map((terms, column) => {
    const lists = new Map(edges[column].map((e) => sources[e] + targets[e] - column).map((other) => [other, [other]]));
    for (let term = p; term < terms.length; term++) {
      const { columns } = terms[term];
      if (design.factors[column][term] === Infinity || !columns.every((other) => lists.has(other))) continue;
      for (const other of columns) lists.get(other)!.push(term);
    }
    return [...lists.values()];
  });
  return [edges, neighbourhoods];
}

/** What a useless neighbour gains in a column's regression, as a multiple of a chi-squared value over n. */
function noiseOf({ covariances }: Model, column: number, other: number, predictors: number): number {
  const { n, band, terms } = covariances;
  const pair = column * terms.length + other;
  // Bartlett's correction, with the other predictors taken off the rows.
  const rows = band.shared[pair] - predictors - (terms[column].width - terms[other].width + 3) / 2;
  // Covariances measure Pearson's statistic, whose tail is far heavier than the likelihood ratio's if levels are rare.
  const rarity = band.deviance[pair] > 1 ? Math.max(1, band.pearson[pair] / band.deviance[pair]) : 1;
  return (n / Math.max(1, rows)) * rarity;
}

function productCharge({ design, regressors }: Model, column: number, term: number, fit: Refitted): number {
  const terms = regressors[column];
  const shared = design.products[column]!.shared[(term - regressors.length) * terms.length + column];
  const inflation = fit.inflations.reduce((sum, factor) => sum + factor, 0) / fit.inflations.length;
  return (PRODUCT_CHARGE * Math.max(1, inflation) * terms[column].width * terms[term].width) / shared;
}

/** `bar` is the usual charge for an edge. Both ends of an edge count for half. */
export async function refitGraph(
  model: Model,
  solver: DiscreteSolver,
  graph: Pairs,
  bar: number,
): Promise<Refit & DiscreteFit> {
  const { sources, targets } = graph;
  const { terms } = model.covariances;
  const [edges, neighbourhoods] = listNeighbourhoods(model, graph);
  const regressions = await solver.refit(neighbourhoods);
  const [gains, charges] = [new Float64Array(sources.length), new Float64Array(sources.length)];
  let [misfit, parameters] = [0, 0];
  regressions.forEach((fit, column) => {
    const { width } = terms[column];
    const chargeOf = (used: readonly number[]): number =>
      used.reduce((sum, term) => sum + (term < terms.length ? 0 : productCharge(model, column, term, fit)), 0);
    const predictors = [...fit.blocks.values()].reduce((sum, { length }) => sum + length / width, 0);
    misfit += (fit.logDeterminant + chargeOf([...fit.blocks.keys()])) / 2;
    parameters += (width * predictors) / 2;
    neighbourhoods[column].forEach((used, place) => {
      const [e, other] = [edges[column][place], used[0]];
      const noise = noiseOf(model, column, other, predictors) * Math.max(1, fit.inflations[place]);
      gains[e] += (fit.gains[place] - chargeOf(used)) / 2;
      charges[e] += (noise * barFor(width * terms[other].width, bar)) / bar / 2;
    });
  });
  const weights = weighEdges(model, regressions, graph);
  return {
    sources,
    targets,
    weights,
    precision: null,
    misfit,
    parameters,
    residual: 0,
    iterations: 0,
    gains,
    charges,
    model,
    regressions,
  };
}
