import { Matrix, inverse } from 'ml-matrix';
import { fitGraph } from 'sklar';
import { normalRows, square, toColumns } from '../../../test/support/designs.js';
import { leastEigenvalue, normalCdf } from '../../../test/support/naive.js';
import { randomSource, times } from '../../../test/support/random.js';
import { hideAtRandom, mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const fit = (data, options) => fitGraph(data, { method: 'triangle-free', threads: 1, ...options });

function drawFrom(precision, n, random) {
  const covariance = inverse(new Matrix(precision));
  return normalRows(n, Matrix.add(covariance, covariance.transpose()).div(2), random);
}

function f1({ edges }, precision) {
  const truths = (precision.flat().filter((entry) => entry !== 0).length - precision.length) / 2;
  const hits = edges.filter(({ source, target }) => precision[source.slice(1) - 1][target.slice(1) - 1] !== 0).length;
  return (2 * hits) / (truths + edges.length);
}

const inGrid = (j, k) => Math.abs((j % 5) - (k % 5)) + Math.abs(Math.floor(j / 5) - Math.floor(k / 5)) === 1;
const GRID = square(25, (j, k) => (j === k ? 1 : -0.2 * inGrid(j, k)));
const cycle = (size) => square(size, (j, k) => (j === k ? 1 : -0.3 * [1, size - 1].includes(Math.abs(j - k))));
/** The last two figures are the references for Pearson's correlation, with the test and without. */
const DESIGNS = [
  ['5 x 5 grid', GRID, 500, 0.975, 0.9],
  ['5 x 5 grid', GRID, 1000, 0.997, 0.943],
  ['5 x 5 grid', GRID, 2000, 1, 0.971],
  ...[4, 5, 6].map((size) => [`Cycle of ${size}`, cycle(size), 500]),
];

export async function cycles(repeats) {
  const forms = [{}, { correlation: 'pearson' }, { correlation: 'pearson', lambda: 0 }];
  startTable('F1, and the exact recoveries [reference]', ['Graph', 'Rows', 'Default', 'Pearson', 'Pearson, lambda 0']);
  for (const [name, precision, n, ...references] of DESIGNS) {
    const scores = forms.map(() => []);
    for (let seed = 1; seed <= repeats; seed++) {
      const rows = drawFrom(precision, n, randomSource(seed));
      for (const [form, options] of forms.entries()) scores[form].push(f1(await fit(rows, options), precision));
    }
    const cells = scores.map((all, form) => {
      const reference = references[form - 1] === undefined ? '' : ` [${references[form - 1].toFixed(3)}]`;
      return `${mean(all).toFixed(3)}${reference}, ${all.filter((score) => score === 1).length}`;
    });
    printRow([name, n, ...cells]);
  }
}

/** Within a component of 5 columns, for j < k. The paper gives no sizes. */
const PATTERNS = {
  Stars: (j) => j === 0,
  Cycles: (j, k) => k - j === 1 || k - j === 4,
  Bands: (j, k) => k - j <= 2,
  Clusters: (_j, _k, { uniform }) => uniform() < 0.2,
};

/** Entries are uniform from -30 to -10, and the least eigenvalue of each component is 1. */
function componentsOf(pattern, random) {
  const blocks = times(20, () => {
    const upper = square(5, (j, k) => (j < k && pattern(j, k, random) ? -10 - 20 * random.uniform() : 0));
    const block = square(5, (j, k) => upper[j][k] + upper[k][j]);
    const diagonal = 1 - leastEigenvalue(block);
    return square(5, (j, k) => (j === k ? diagonal : block[j][k]));
  });
  return square(100, (j, k) => (Math.floor(j / 5) === Math.floor(k / 5) ? blocks[Math.floor(j / 5)][j % 5][k % 5] : 0));
}

const DISTORTIONS = [(x) => (Math.sign(x + 0.5) * Math.abs(x + 0.5) ** 2.5 - 1) / 2.5, normalCdf];

export async function components(repeats) {
  const header = ['Components', 'Default', 'Spearman', 'glasso', 'Same when distorted'];
  startTable('F1 with 200 rows and 100 columns: mean (standard error)', header);
  for (const [name, pattern] of Object.entries(PATTERNS)) {
    let same = 0;
    const figures = await estimate(repeats, 3, async (seed) => {
      const random = randomSource(seed);
      const precision = componentsOf(pattern, random);
      const rows = drawFrom(precision, 200, random);
      const graphs = [
        await fit(rows),
        await fit(rows, { correlation: 'spearman' }),
        await fit(rows, { method: 'glasso' }),
      ];
      const distorted = [];
      for (const distort of DISTORTIONS) distorted.push(await fit(rows.map((row) => row.map(distort))));
      same += Number(distorted.every(({ edges }) => JSON.stringify(edges) === JSON.stringify(graphs[0].edges)));
      return graphs.map((graph) => f1(graph, precision));
    });
    printRow([name, ...figures, `${same} of ${repeats}`]);
  }
}

const MIXED = [Math.exp, (z) => Number(z > 0), (z) => Number(z > 1.3), Math.round, (z) => Math.max(z, 0.7)];
const KINDS = { Skewed: [[Math.exp], 0], Mixed: [MIXED, 0], 'Mixed, 30% holes': [MIXED, 0.3] };
const SIZES = [
  [30, 60],
  [300, 60],
  [2000, 20],
];

export async function noise(repeats) {
  startTable(`Tables of pure noise with any edge, of ${repeats}`, ['Size', ...Object.keys(KINDS)]);
  for (const [n, p] of SIZES) {
    const counts = [];
    for (const [shapes, holes] of Object.values(KINDS)) {
      let count = 0;
      for (let seed = 1; seed <= repeats; seed++) {
        const random = randomSource(seed);
        const table = toColumns(times(n, () => times(p, (j) => shapes[j % shapes.length](random.normal()))));
        count += Number((await fit(hideAtRandom(table, holes, random))).edges.length > 0);
      }
      counts.push(count);
    }
    printRow([`${n} x ${p}`, ...counts]);
  }
}
