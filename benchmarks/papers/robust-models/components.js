// Lu, Han and Liu (2016), table 1: the leading sparse component of 100 columns, from 50 rows.
import { fitComponents } from 'sklar';
import { normalRows, square, toColumns, toVector } from '../../../test/support/designs.js';
import { randomSource } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';
import { SCHEMES } from './schemes.js';

const [ROWS, SIZE] = [50, 100];
const groupOf = (j) => Math.floor(j / 10);
const MATRIX = square(
  SIZE,
  (j, k) => Number(j === k) + (groupOf(j) === groupOf(k) ? ([0.5, 0.2][groupOf(j)] ?? 0) : 0),
);
/** For each scheme. The paper's Kendall is the latent correlation of continuous columns. */
const PUBLISHED = {
  gmad: [0.35, 0.48, 0.42],
  gqne: [0.19, 0.37, 0.42],
  pearson: [0.17, 0.78, 0.8],
  latent: [0.2, 0.45, 0.53],
  spearman: [0.21, 0.46, 0.53],
};

/** The squared sine of the angle, which is half the squared Frobenius error of the projection. */
async function errorOf(table, correlation) {
  const options = { method: 'fantope', correlation, components: 1, threads: 1 };
  const inGroup = toVector((await fitComponents(table, options)).components[0].weights, SIZE).slice(0, 10);
  return 1 - inGroup.reduce((sum, weight) => sum + weight) ** 2 / 10;
}

export async function components(repeats) {
  startTable('Squared sine of the angle', [
    'Correlation',
    ...Object.keys(SCHEMES).flatMap((name) => [name, 'Published']),
  ]);
  for (const [correlation, published] of Object.entries(PUBLISHED)) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const errors = [];
      for (const change of Object.values(SCHEMES)) {
        const random = randomSource(seed);
        errors.push(await errorOf(toColumns(change(normalRows(ROWS, MATRIX, random), random)), correlation));
      }
      return errors;
    });
    printRow([correlation, ...figures.flatMap((figure, k) => [figure, published[k].toFixed(2)])]);
  }
}
