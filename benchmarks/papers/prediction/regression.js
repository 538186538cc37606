// Quan (2020), chapters 3 and 4: fifth powers of normal columns, of which the first few are cut into three levels.
import { fitRegression } from 'sklar';
import { autoregressive, dot, form, normalRows, square, toColumns, toVector } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { mean, sliceRows } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const FIRST = {
  training: 20,
  test: 180,
  matrix: autoregressive(8, 0.5),
  beta: [3, 1.5, 0, 0, 2, 0, 0, 0],
  noise: 3,
  cut: 4,
};
const DESIGNS = {
  A: { ...FIRST, shape: (y) => y, published: ['0.85 (0.03)', '0.60', '0.57 (0.01)'] },
  "A'": { ...FIRST, shape: Math.exp, published: ['4.51 (0.38)', '4.10 (0.28)', '3.50 (0.21)'] },
  B: {
    training: 40,
    test: 40,
    matrix: square(11, (j, k) => 1 - 0.1 * Math.abs(j - k)),
    beta: [2, 1, 0, 0, 0, 0, 0, 0, 0, -1, -2],
    noise: 3,
    cut: 6,
    shape: (y) => y,
    published: ['0.55 (0.02)', '4.06 (0.99)', '2.30 (0.21)'],
  },
  C: {
    training: 50,
    test: 50,
    matrix: autoregressive(50, 0.5),
    beta: times(50, (j) => (j % 25 >= 20 ? 2 : 0)),
    noise: 2,
    cut: 5,
    shape: Math.exp,
    published: ['2.09 (0.30)', '3.20 (0.57)', '2.21 (0.49)'],
  },
};
const METHODS = {
  lasso: {},
  'scout(1, 1)': { method: 'scout', covariancePenalty: 'lasso' },
  'scout(2, 1)': { method: 'scout' },
};

function draw({ training, test, matrix, beta, noise, cut, shape }, random) {
  const latent = normalRows(training + test, matrix, random);
  const scale = Math.sqrt(form(beta, matrix) + noise ** 2);
  const rows = latent.map((row) => row.map((z, j) => (j < cut ? Number(z > 0) + Number(z > 0.6745) : z ** 5)));
  return { ...toColumns(rows), y: latent.map((row) => shape((dot(beta, row) + noise * random.normal()) / scale)) };
}

export async function regression(repeats) {
  startTable('Regression', [
    'Design',
    'Method',
    'Published',
    'MSE',
    'Covered by 80%',
    'True positives',
    'False positives',
  ]);
  for (const [name, design] of Object.entries(DESIGNS)) {
    for (const [k, [method, options]] of Object.entries(METHODS).entries()) {
      const figures = await estimate(repeats, 2, async (seed) => {
        const table = draw(design, randomSource(seed));
        const model = await fitRegression(sliceRows(table, 0, design.training), { target: 'y', ...options });
        const test = sliceRows(table, design.training);
        const { predictions, lower, upper } = await model.predict(test, { coverage: 0.8 });
        const found = toVector(model.weights, design.beta.length);
        const rateAmong = (isTrue) =>
          mean(found.filter((_, j) => (design.beta[j] !== 0) === isTrue).map((weight) => weight !== 0));
        return [
          mean(test.y.map((y, row) => (y - predictions[row]) ** 2)),
          mean(test.y.map((y, row) => lower[row] <= y && y <= upper[row])),
          rateAmong(true),
          rateAmong(false),
        ];
      });
      printRow([name, method, design.published[k], ...figures]);
    }
  }
}
