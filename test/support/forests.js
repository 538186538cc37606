// Tables whose columns follow a tree, and how well a graph recovers it. Columns are named V0, V1, ...
import { times } from './random.js';

export const named = (columns) => Object.fromEntries(columns.map((cells, j) => [`V${j}`, cells]));

/** A step draws a child's value from its parent's. */
export const gaussianStep = (rho) => (parent, random) => rho * parent + Math.sqrt(1 - rho * rho) * random.normal();

/** Standard normal, with strong dependence and no correlation. */
export const crossStep = (rho) => (parent, random) => gaussianStep(random.uniform() < 0.5 ? rho : -rho)(parent, random);

/** The t copula with one degree of freedom, on Cauchy margins. */
export const cauchyStep = (rho) => (parent, random) =>
  rho * parent +
  Math.sqrt(((1 + parent ** 2) * (1 - rho * rho)) / 2) * (random.normal() / Math.sqrt(-Math.log(random.uniform())));

export const cauchy = (random) => random.normal() / random.normal();

/** `parents` has an earlier column for each, or -1. `steps` is one step, or one for each column. */
export function drawForest(rows, parents, steps, random, root = () => random.normal()) {
  const columns = [];
  for (const [j, parent] of parents.entries())
    columns.push(times(rows, (i) => (parent < 0 ? root(random) : (steps[j] ?? steps)(columns[parent][i], random))));
  return named(columns);
}

export const chainOf = (size) => times(size, (j) => j - 1);
export const starsOf = (size, each) => times(size, (j) => (j % each === 0 ? -1 : j - (j % each)));

export const pairsOf = (edges) => edges.map(({ source, target }) => [source, target].toSorted().join('-')).toSorted();

export const truePairs = (parents) =>
  pairsOf(parents.flatMap((parent, j) => (parent < 0 ? [] : [{ source: `V${parent}`, target: `V${j}` }])));

export function f1(edges, parents) {
  const truth = new Set(truePairs(parents));
  return (2 * pairsOf(edges).filter((pair) => truth.has(pair)).length) / (edges.length + truth.size);
}

/** One table of several, with the place of each in the column `unit`. */
export function stack(tables) {
  const columns = Object.keys(tables[0]).map((name) => [name, tables.flatMap((table) => table[name])]);
  return { ...Object.fromEntries(columns), unit: tables.flatMap((table, k) => table.V0.map(() => `unit ${k}`)) };
}
