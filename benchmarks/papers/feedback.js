// The experiments of Liu and Willsky (2013) on trees with hubs, beside their claims.
// Usage: node benchmarks/papers/feedback.js [--repeats N]
import { parseArgs } from 'node:util';
import { Matrix, inverse } from 'ml-matrix';
import { fitGraph, scoreRecovery } from 'sklar';
import { normalRows, square, toColumns } from '../../test/support/designs.js';
import { leastEigenvalue } from '../../test/support/naive.js';
import { randomSource, times } from '../../test/support/random.js';
import { printRow, startTable } from '../measure.js';
import { estimate } from './repeat.js';

const { values } = parseArgs({ options: { repeats: { type: 'string', default: '100' } } });
const [NODES, HUBS, ROWS] = [20, 3, 1000];
/** Points, and the hidden hubs that are said to cut the tree's divergence to a quarter. */
const BROWNIAN = [
  [32, 1],
  [64, 3],
  [128, 5],
  [256, 7],
];

startTable('Fractional Brownian motion, H = 0.2', [
  'Points',
  'Hidden',
  'Tree',
  'One hidden',
  'All hidden',
  'Share',
  'Published',
]);
for (const [size, hidden] of BROWNIAN) {
  const matrix = square(size, (j, k) => ((j + 1) ** 0.4 + (k + 1) ** 0.4 - Math.abs(j - k) ** 0.4) / 2);
  const divergences = [];
  for (const options of [{ hubCount: 0 }, { hidden: 1 }, { hidden }]) {
    const graph = await fitGraph(matrix, { method: 'feedback', matrix: true, n: ROWS, repair: 'none', ...options });
    divergences.push(graph.details.divergence);
  }
  const share = (divergences[2] / divergences[0]).toFixed(2);
  printRow([size, hidden, ...divergences.map((value) => value.toFixed(4)), share, 'about 0.25']);
}

/** The first columns are the hubs. Entries have a magnitude from `weakest` to 1. */
function draw(weakest, least, random) {
  const spokes = times(HUBS, (hub) => times(NODES - hub - 1, (step) => [hub, hub + step + 1])).flat();
  const tree = times(NODES - HUBS - 1, (place) => [HUBS + random.integer(place + 1), HUBS + place + 1]);
  const precision = Matrix.zeros(NODES, NODES);
  for (const [j, k] of [...spokes, ...tree]) {
    const entry = Math.sign(random.normal()) * (weakest + (1 - weakest) * random.uniform());
    precision.set(j, k, entry).set(k, j, entry);
  }
  const covariance = inverse(precision.add(Matrix.eye(NODES).mul(least - leastEigenvalue(precision.to2DArray()))));
  const table = toColumns(normalRows(ROWS, Matrix.add(covariance, covariance.transpose()).div(2), random));
  return { table, tree: tree.map((pair) => pair.map((j) => `V${j + 1}`)) };
}

const hasHubs = ({ details }) => Number(details.hubs.toSorted().join() === 'V1,V2,V3');

startTable('Greedy recovery, published as 100 runs of 100', [
  'Magnitudes',
  'Least eigenvalue',
  'Hubs, count given',
  'Hubs, all defaults',
  'Branches',
  'Whole graph',
]);
for (const [weakest, least] of [
  [0, 0.01],
  [0, 0.1],
  [0, 1],
  [0.5, 0.1],
]) {
  const figures = await estimate(Number(values.repeats), 2, async (seed) => {
    const { table, tree } = draw(weakest, least, randomSource(seed));
    const graph = await fitGraph(table, { method: 'feedback', hubCount: HUBS, correlation: 'pearson', repair: 'none' });
    const { recall } = scoreRecovery(graph, tree);
    return [
      hasHubs(graph),
      hasHubs(await fitGraph(table, { method: 'feedback' })),
      recall,
      hasHubs(graph) * (recall === 1),
    ];
  });
  printRow([`${weakest} to 1`, least, ...figures]);
}
