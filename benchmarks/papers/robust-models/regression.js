// The design of Liu (2016): ten weights among 1,000 columns, from 400 rows with 8 added to a share of the cells.
import { fitRegression } from 'sklar';
import { linearRows, shiftCells } from '../../../test/support/corruption.js';
import { toColumns } from '../../../test/support/designs.js';
import { randomSource } from '../../../test/support/random.js';
import { mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const [ROWS, SIZE, COUNT] = [400, 1000, 10];
/** The columns' correlation, and the share of corrupted cells. */
const DESIGNS = [
  [0, 0],
  [0, 0.05],
  [0.4, 0.05],
];
/** On Pearson's correlations, robust-lasso is the plain lasso. */
const MODELS = [
  ['robust-lasso', 'pearson'],
  ['lasso', 'latent'],
  ['robust-lasso', 'trimmed'],
  ['robust-lasso', 'spearman'],
  ['hard-thresholding', 'trimmed'],
  ['hard-thresholding', 'spearman'],
];

async function trial([correlation, share], options, random) {
  const draw = (n) => linearRows({ n, p: SIZE, count: COUNT, correlation }, random);
  const training = toColumns(shiftCells(draw(ROWS), share, random));
  const model = await fitRegression(training, { target: `V${SIZE + 1}`, folds: 3, threads: 1, ...options });
  const fresh = draw(300);
  async function errorOn(rows) {
    const { predictions } = await model.predict(toColumns(rows));
    return Math.sqrt(mean(predictions.map((guess, row) => (guess - fresh[row][SIZE]) ** 2)));
  }
  const found = model.selected.filter((name) => Number(name.slice(1)) <= COUNT).length;
  return [found, model.selected.length - found, await errorOn(fresh), await errorOn(shiftCells(fresh, share, random))];
}

export async function regression(repeats) {
  const figures = ['True weights', 'False weights', 'RMSE, clean rows', 'RMSE, corrupted rows'];
  startTable('Regression under corrupted cells', [
    'Columns correlate',
    'Corrupted',
    'Method',
    'Correlation',
    ...figures,
  ]);
  for (const design of DESIGNS) {
    for (const [method, correlation] of MODELS) {
      const results = await estimate(repeats, 2, (seed) => trial(design, { method, correlation }, randomSource(seed)));
      printRow([...design, method, correlation, ...results]);
    }
  }
}
