// A simulated stand-in for the microarray study of Lu, Han and Liu (2016), with its 74 + 74 rows and 225 columns.
import { fitClassifier } from 'sklar';
import { autoregressive, chainRows, dot, toColumns } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';
import { SCHEMES } from './schemes.js';

const [SIZE, CORRELATION] = [225, 0.5];
/** Ten weights, which leave the best rule an error of 4.9% on normal rows. */
const WEIGHTS = times(SIZE, (j) => (j < 30 && j % 3 === 0 ? 0.935 : 0));
const DIFFERENCE = autoregressive(SIZE, CORRELATION).map((row) => dot(row, WEIGHTS));
/** The published errors are those on the microarrays. */
const MODELS = [
  ['gmad', '5.5'],
  ['gqne', '5.9'],
  ['pearson', '13.4'],
  ['latent', '9.9'],
  ['spearman', '9.8'],
  ['trimmed', ''],
];

function draw(n, change, random) {
  const y = times(n, (row) => row % 2);
  const rows = change(chainRows(n, SIZE, CORRELATION, random), random);
  return { ...toColumns(rows.map((row, i) => row.map((cell, j) => cell + y[i] * DIFFERENCE[j]))), y };
}

export async function classes(repeats) {
  startTable('Error of sparse-lda (%)', ['Correlation', ...Object.keys(SCHEMES), 'Published, on microarrays']);
  for (const [correlation, published] of MODELS) {
    const figures = await estimate(repeats, 1, async (seed) => {
      const errors = [];
      for (const change of Object.values(SCHEMES)) {
        const random = randomSource(seed);
        const [training, fresh] = [draw(148, change, random), draw(1000, change, random)];
        const model = await fitClassifier(training, {
          target: 'y',
          method: 'sparse-lda',
          correlation,
          folds: 3,
          threads: 1,
        });
        const { predictions } = await model.predict(fresh);
        errors.push(100 * mean(predictions.map((guess, row) => guess !== fresh.y[row])));
      }
      return errors;
    });
    printRow([correlation, ...figures, published]);
  }
}
