// Van Es and Cantoni (2025): root mean squared errors at 500 rows. The means come first, then the correlations.
import { fitCountCopula } from 'sklar';
import { poissonCounts, square } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';

const DESIGNS = [
  { means: [2, 3], correlations: [-0.5], published: [0.062, 0.066, 0.037] },
  { means: [0.5, 1], correlations: [-0.5], published: [0.034, 0.037, 0.05] },
  {
    means: [0.6, 2, 4, 0.8],
    correlations: [-0.42, -0.23, 0.73, 0.21, -0.64, 0.18],
    published: [0.038, 0.055, 0.084, 0.04, 0.045, 0.046, 0.042, 0.057, 0.036, 0.054],
  },
];

export async function counts(repeats) {
  startTable('Poisson copula', ['Design', 'Parameter', 'True', 'RMSE', 'Published', 'Mean standard error']);
  for (const [design, { means, correlations, published }] of DESIGNS.entries()) {
    const pairs = times(means.length, (j) => times(means.length - j - 1, (k) => [j, j + k + 1])).flat();
    const matrix = square(means.length, () => 1);
    pairs.forEach(([j, k], place) => (matrix[j][k] = matrix[k][j] = correlations[place]));
    const fits = [];
    for (let seed = 1; seed <= repeats; seed++) {
      const { columns, correlation, standardErrors } = await fitCountCopula(
        poissonCounts(500, means, matrix, randomSource(seed)),
        { folds: 3 },
      );
      fits.push([
        ...columns.map((column) => [column.mean, column.standardError]),
        ...pairs.map((pair) => [correlation.get(...pair), standardErrors.get(...pair)]),
      ]);
    }
    const names = [...means.map((_, j) => `mean ${j + 1}`), ...pairs.map(([j, k]) => `correlation ${j + 1}, ${k + 1}`)];
    [...means, ...correlations].forEach((truth, place) => {
      const error = Math.sqrt(mean(fits.map((fit) => (fit[place][0] - truth) ** 2)));
      const figure = `${error.toFixed(3)} (${(error / Math.sqrt(2 * repeats)).toFixed(3)})`;
      printRow([
        design + 1,
        names[place],
        truth,
        figure,
        published[place],
        mean(fits.map((fit) => fit[place][1])).toFixed(3),
      ]);
    });
  }
}
