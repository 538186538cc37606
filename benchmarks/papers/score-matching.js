// The experiments of Lin (2017, chapters 2 and 3) beside its figures, and what the defaults find in its designs.
// Usage: node benchmarks/papers/score-matching.js [exact | scaling | ranking | holes | bias | chains]... [--repeats N]
import { parseArgs } from 'node:util';
import { fitGraph } from 'sklar';
import { chainRows, normalRows, square, toColumns } from '../../test/support/designs.js';
import { randomSource, times } from '../../test/support/random.js';
import {
  blockPrecision,
  chainMatrix,
  covarianceOf,
  fourNodes,
  latticeMatrix,
  normalConditionalRows,
  normalisedPrecision,
  recovery,
  symmetricMatrix,
  truncatedRows,
} from '../../test/support/score-matching.js';
import { mean } from '../../test/support/tables.js';
import { printRow, startTable } from '../measure.js';
import { repeat } from './repeat.js';

const fit = (table, options) => fitGraph(table, { method: 'score-matching', threads: 1, ...options });
const THINNED = { thinning: 3 };

async function exact() {
  startTable('Four nodes: the largest correlation at which the zero is found', ['Method', 'Found', 'Published']);
  for (const [method, published] of Object.entries({ 'score-matching': 0.41421, glasso: 0.23 })) {
    const options = { method, matrix: true, n: 100, repair: 'none', lambda: 1e-5, tolerance: 1e-12 };
    let [low, high] = [0.1, 0.6];
    while (high - low > 1e-5) {
      const middle = (low + high) / 2;
      if ((await fit(fourNodes(middle), options)).precision.get(0, 3) === 0) low = middle;
      else high = middle;
    }
    printRow([method, low.toFixed(4), published]);
  }
}

/** The published curves coincide against n / log p. */
async function scaling(repeats) {
  const ratios = [50, 75, 100, 200];
  startTable('Gaussian chain: share of exact recoveries by n / log p', ['Columns', ...ratios]);
  for (const p of [64, 100, 225]) {
    const truth = chainMatrix(p, 0.3);
    const covariance = covarianceOf(truth);
    const shares = await repeat(
      repeats,
      async (seed) => {
        const rows = normalRows(Math.round(ratios.at(-1) * Math.log(p)), covariance, randomSource(seed));
        const successes = [];
        for (const ratio of ratios) {
          const table = toColumns(rows.slice(0, Math.round(ratio * Math.log(p))));
          const { edges } = await fit(table, { correlation: 'pearson', lambda: 2.2 / Math.sqrt(ratio) });
          successes.push(Number(recovery(edges, truth).f1 === 1 && edges.every(({ weight }) => weight < 0)));
        }
        return successes;
      },
      2,
    );
    printRow([p, ...shares.map((share) => share.split(' ')[0])]);
  }
}

/** One point of the ROC curve: the share of true edges at the penalty that admits 5% of the other pairs. */
async function recallAtFivePercent(table, truth, options) {
  const absent = truth.flat().filter((entry) => entry === 0).length / 2 - (truth[0][0] === 0 ? truth.length / 2 : 0);
  let [low, high, recall] = [0, 4, 0];
  for (let step = 0; step < 10; step++) {
    // Halving from above never asks for a far denser graph than is needed.
    const lambda = (low + high) / 2;
    const found = recovery((await fit(table, { ...options, lambda })).edges, truth);
    if (found.falseEdges > 0.05 * absent) low = lambda;
    else [high, recall] = [lambda, found.recall];
  }
  return recall;
}

const RANKED = {
  'Truncated blocks (30, 5000)': (random) => {
    const truth = blockPrecision(3, random);
    return { truth, family: 'non-negative', rows: truncatedRows(5000, truth, random, THINNED) };
  },
  'Normal conditionals, A = -1/25 (25, 5000)': (random) => lattice(-1 / 25, random),
  'Normal conditionals, A = -1/4 (25, 5000)': (random) => lattice(-1 / 4, random),
};

function lattice(strength, random) {
  const model = { A: latticeMatrix(5, strength), B: latticeMatrix(5, 0, -1), b: 8 / 50 };
  return { truth: model.A, family: 'normal-conditional', rows: normalConditionalRows(5000, model, random, THINNED) };
}

/** In the published curves, score matching lies above the graphical lasso. */
async function ranking(repeats) {
  const header = ['Design (p, n)', 'Recall', 'Recall of glasso', 'Untuned F1', 'Untuned F1 of glasso'];
  startTable('Recall at 5% false positives', header);
  for (const [name, draw] of Object.entries(RANKED)) {
    const figures = await repeat(
      repeats,
      async (seed) => {
        const { truth, family, rows } = draw(randomSource(seed));
        const table = toColumns(rows);
        const methods = [{ family }, { method: 'glasso', correlation: 'pearson' }];
        const results = [];
        for (const options of methods) results.push(await recallAtFivePercent(table, truth, options));
        for (const options of methods) results.push(recovery((await fit(table, options)).edges, truth).f1);
        return results;
      },
      2,
    );
    printRow([name, ...figures]);
  }
}

const randomGraph = (p, random) => normalisedPrecision(symmetricMatrix(p, () => Number(random.uniform() < 3 / p)));

// Table 3.1: the graph, the rows, the observed share, and the errors of mean imputation and the two symmetric forms.
const INCOMPLETE = [
  ['chain (50, 400)', () => chainMatrix(50, 0.1), 400, 0.6, [3.557, 1.332, 1.241]],
  ['chain (100, 1000)', () => chainMatrix(100, 0.1), 1000, 0.7, [2.461, 1.079, 1.063]],
  ['lattice (49, 750)', () => normalisedPrecision(latticeMatrix(7, 1)), 750, 0.7, [3.81, 2.429, 2.39]],
  ['random (100, 1000)', (random) => randomGraph(100, random), 1000, 0.7, [7.524, 2.84, 2.839]],
];

function precisionOf({ columns, edges }) {
  const estimate = square(columns.length, (j, k) => (j === k ? (-2 * columns[j].square) / columns[j].scale ** 2 : 0));
  for (const { source, target, product } of edges) {
    const [j, k] = [source, target].map((name) => name.slice(1) - 1);
    estimate[j][k] = estimate[k][j] = -product / (columns[j].scale * columns[k].scale);
  }
  return estimate;
}

/** K by mean imputation, inverse probability and available cases. */
async function estimatesOf(rows) {
  const means = times(rows[0].length, (j) => mean(rows.map((row) => row[j]).filter(Number.isFinite)));
  const filled = rows.map((row) => row.map((x, j) => (Number.isNaN(x) ? means[j] : x)));
  const estimates = [];
  for (const [cells, holeCorrection] of [[filled], [rows, 'inverse-probability'], [rows, 'available-cases']]) {
    const { details } = await fit(toColumns(cells), { family: 'non-negative', holeCorrection });
    estimates.push(precisionOf(details.density));
  }
  return estimates;
}

/** The largest column sum of the error in K. */
function errorOf(estimate, truth) {
  return Math.max(...truth.map((row, j) => row.reduce((sum, entry, k) => sum + Math.abs(entry - estimate[j][k]), 0)));
}

async function holes(repeats) {
  const header = ['Graph (p, n)', 'Seen', 'Mean imputation', 'Inverse probability', 'Available cases', 'Published'];
  startTable('Truncated Gaussian with holes: error in K', header);
  for (const [name, drawTruth, n, seen, published] of INCOMPLETE) {
    const errors = await repeat(
      repeats,
      async (seed) => {
        const random = randomSource(seed);
        const truth = drawTruth(random);
        const isHidden = (i, j) => i < 0.8 * n && j < 0.8 * truth.length && random.uniform() > seen;
        const rows = truncatedRows(n, truth, random).map((row, i) => row.map((x, j) => (isHidden(i, j) ? NaN : x)));
        return (await estimatesOf(rows)).map((estimate) => errorOf(estimate, truth));
      },
      2,
    );
    printRow([name, seen, ...errors, published.join(', ')]);
  }
}

const hide = (rows, share, random) => rows.map((row) => row.map((x) => (random.uniform() < share ? NaN : x)));

/** Not in the thesis: edges strong enough, and rows enough, for the bias of imputation to show. */
async function bias(repeats) {
  const header = ['Rows', 'Mean imputation', 'Inverse probability', 'Available cases'];
  startTable('Truncated chain of 8 columns with 40% holes: the mean entry of K on the chain, truly -0.45', header);
  for (const n of [2000, 100_000]) {
    const entries = await repeat(
      repeats,
      async (seed) => {
        const random = randomSource(seed);
        const rows = hide(truncatedRows(n, chainMatrix(8, -0.45), random, THINNED), 0.4, random);
        return (await estimatesOf(rows)).map((estimate) => mean(times(7, (j) => estimate[j][j + 1])));
      },
      3,
    );
    printRow([n, ...entries]);
  }
}

// Not in the thesis: the family, the rows, the correlation of neighbours, the share of holes, and a change of each cell.
const CHAINS = {
  'Half zeros': ['non-negative', 300, 0.6, 0, (z) => Math.max(z, 0)],
  '88% zeros': ['non-negative', 2000, 0.6, 0, (z) => Math.max(z - 1.2, 0)],
  'Log-normal': ['non-negative', 300, 0.6, 0, Math.exp],
  '20% holes': ['normal-conditional', 1000, 0.9, 0.2, (z) => z],
  '40% holes': ['normal-conditional', 300, 0.9, 0.4, (z) => z],
};

async function chains(repeats) {
  startTable('Gaussian chains of 15 columns, changed: untuned', ['Cells', 'Family', 'n', 'r', 'Recall', 'False edges']);
  for (const [name, [family, n, r, share, change]] of Object.entries(CHAINS)) {
    const figures = await repeat(
      repeats,
      async (seed) => {
        const random = randomSource(seed);
        const rows = chainRows(n, 15, r, random).map((row) => row.map(change));
        const { edges } = await fit(toColumns(hide(rows, share, random)), { family });
        const { recall, falseEdges } = recovery(edges, chainMatrix(15, 1));
        return [recall, falseEdges];
      },
      2,
    );
    printRow([name, family, n, r, ...figures]);
  }
}

const PARTS = { exact, scaling, ranking, holes, bias, chains };

const options = { repeats: { type: 'string', default: '20' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
