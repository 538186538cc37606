// Liu (2016), table 2.1: graphical aggregation on chains and on stars of ten, beside the published figures.
// Usage: node benchmarks/papers/aggregation.js [--repeats N]
import { parseArgs } from 'node:util';
import { Matrix, inverse } from 'ml-matrix';
import { fitGraph, scoreRecovery } from 'sklar';
import { dot, normalRows, square, toColumns } from '../../test/support/designs.js';
import { leastEigenvalue, logDeterminant } from '../../test/support/naive.js';
import { randomSource, times } from '../../test/support/random.js';
import { printRow, startTable } from '../measure.js';
import { repeat } from './repeat.js';

const { values } = parseArgs({ options: { repeats: { type: 'string', default: '50' } } });

/** Rows, columns, graph, and the published squared Frobenius error, Kullback-Leibler loss and F1. */
const PUBLISHED = [
  [200, 50, 'chain', 6.06, 1.61, 0.83],
  [200, 50, 'stars', 6.29, 1.44, 0.78],
  [200, 100, 'chain', 13.94, 3.1, 0.9],
  [200, 100, 'stars', 14.27, 3.29, 0.86],
  [400, 100, 'chain', 5.54, 1.14, 0.9],
  [400, 100, 'stars', 5.27, 1.16, 0.9],
  [400, 200, 'chain', 14.27, 2.99, 0.94],
  [400, 200, 'stars', 13.49, 2.89, 0.9],
];
const PARENTS = { chain: (k) => k - 1, stars: (k) => (k % 10 === 0 ? -1 : k - (k % 10)) };

function buildModel(size, parentOf) {
  const links = square(size, (j, k) => 0.4 * (parentOf(j) === k || parentOf(k) === j));
  const raw = inverse(
    Matrix.eye(size)
      .mul(0.2 - leastEigenvalue(links))
      .add(links),
  );
  const covariance = square(
    size,
    (j, k) => (raw.get(j, k) + raw.get(k, j)) / 2 / Math.sqrt(raw.get(j, j) * raw.get(k, k)),
  );
  const edges = times(size, (k) => [parentOf(k), k]).filter(([j]) => j >= 0);
  return { covariance, precision: inverse(covariance), edges: edges.map((pair) => pair.map((j) => `V${j + 1}`)) };
}

function denseAverage({ names, diagonal, entries }) {
  const matrix = Matrix.diag(diagonal);
  for (const { source, target, value } of entries) {
    const [j, k] = [source, target].map((name) => names.indexOf(name));
    matrix.set(j, k, value).set(k, j, value);
  }
  return matrix;
}

/** The published losses include the errors in the variances, so the estimate goes back to the scale of the columns. */
function losses(estimate, table, { covariance, precision }) {
  const scales = Object.values(table).map((cells) => Math.sqrt(dot(cells, cells) / cells.length));
  const rescaled = square(scales.length, (j, k) => estimate.get(j, k) / (scales[j] * scales[k]));
  const trace = dot(rescaled.flat(), covariance.flat());
  const divergence = trace - logDeterminant(rescaled) - logDeterminant(covariance) - scales.length;
  return [Matrix.sub(precision, rescaled).norm() ** 2, divergence];
}

const FIGURES = ['Frobenius', 'KL', 'F1 of all visited', 'F1 of edges', 'KL of precision'];
for (const cutoff of ['cv', 0]) {
  startTable(`Aggregation with the cutoff ${cutoff}`, ['Rows', 'Columns', 'Graph', 'Published', ...FIGURES]);
  for (const [n, size, shape, ...published] of PUBLISHED) {
    const model = buildModel(size, PARENTS[shape]);
    const trial = async (seed) => {
      const table = toColumns(normalRows(n, model.covariance, randomSource(seed)));
      const graph = await fitGraph(table, { method: 'aggregation', correlation: 'pearson', cutoff, seed });
      const { average } = graph.details;
      const recovery = [average.entries, graph].map((found) => scoreRecovery(found, model).f1);
      return [...losses(denseAverage(average), table, model), ...recovery, losses(graph.precision, table, model)[1]];
    };
    printRow([n, size, shape, published.join(', '), ...(await repeat(Number(values.repeats), trial, 2))]);
  }
}
