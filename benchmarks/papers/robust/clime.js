// Lu, Han and Liu (2016), table 1: CLIME on 100 rows of 100 columns. They state no penalty, so the best one is taken.
import { EigenvalueDecomposition, Matrix, inverse } from 'ml-matrix';
import { fitGraph, latentCorrelation } from 'sklar';
import { corruptCells, studentRows } from '../../../test/support/contamination.js';
import { normalRows } from '../../../test/support/designs.js';
import { randomSource } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { repeat } from '../repeat.js';

const [ROWS, SIZE] = [100, 100];
const LAMBDAS = [0.22, 0.15, 0.11, 0.08, 0.06, 0.045];
/** Cai, Liu and Luo (2011) add this to a singular matrix, on which small penalties have no solution. */
const RIDGE = Math.sqrt(Math.log(SIZE) / ROWS);
const SCHEMES = {
  Normal: (rows) => rows,
  t5: (rows, random) => studentRows(rows, 5, random).map((row) => row.map((z) => z * Math.sqrt(3 / 5))),
  '10% of cells': (rows, random) => corruptCells(rows, 0.1, 3, Math.sqrt(3), random),
};
/** For each scheme. On continuous columns, the latent correlation is Kendall's. */
const PUBLISHED = {
  gmad: [5.47, 7.73, 6.83],
  gqne: [4.75, 7.58, 6.84],
  pearson: [4.75, 7.77, 7.25],
  latent: [5.38, 8.47, 7.58],
  spearman: [4.86, 7.99, 7.18],
};

/** A tenth of the pairs are joined, the condition number is the number of columns, and the diagonal is 1. */
function drawPrecision(random) {
  const links = Matrix.zeros(SIZE, SIZE);
  for (let j = 0; j < SIZE; j++)
    for (let k = 0; k < j; k++) if (random.uniform() < 0.1) links.set(j, k, 0.5).set(k, j, 0.5);
  const values = new EigenvalueDecomposition(links).realEigenvalues;
  const diagonal = (Math.max(...values) - SIZE * Math.min(...values)) / (SIZE - 1);
  return links.div(diagonal).add(Matrix.eye(SIZE));
}

async function leastError(rows, truth, correlation) {
  const estimate = await latentCorrelation(rows, { correlation, repair: 'max-norm', shrink: RIDGE / (1 + RIDGE) });
  const scales = estimate.scales ?? new Matrix(rows).standardDeviation('column');
  const units = scales.map((scale) => 1 / scale);
  const errors = [];
  for (const lambda of LAMBDAS) {
    const { precision } = await fitGraph(estimate.correlation, { matrix: true, n: ROWS, method: 'clime', lambda });
    errors.push(new Matrix(precision).mulRowVector(units).mulColumnVector(units).sub(truth).norm());
  }
  return Math.min(...errors);
}

export async function clime(repeats) {
  const names = Object.keys(PUBLISHED);
  startTable('Frobenius error of CLIME, and the published one', ['Data', ...names]);
  for (const [position, [name, change]] of Object.entries(SCHEMES).entries()) {
    async function trial(seed) {
      const random = randomSource(seed);
      const truth = drawPrecision(random);
      const covariance = inverse(truth);
      const rows = change(normalRows(ROWS, covariance.add(covariance.transpose()).div(2), random), random);
      const errors = [];
      for (const correlation of names) errors.push(await leastError(rows, truth, correlation));
      return errors;
    }
    const figures = await repeat(repeats, trial, 2);
    printRow([name, ...figures.map((figure, k) => `${figure}, ${PUBLISHED[names[k]][position]}`)]);
  }
}
