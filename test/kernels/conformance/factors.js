import { Matrix, inverse } from 'ml-matrix';
import { expect, test } from 'vitest';
import { HELD_PRECISION } from '../../../kernels/latent.js';
import {
  boxesOf,
  conditionOnPoints,
  diagonalOf,
  momentsOf,
  rejectionMoments,
  splitRows,
} from '../../support/latent.js';
import { largestDifference, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

const [SIZE, WIDTH] = [7, 3];
const { normal, uniform } = randomSource(4);
const LOADINGS = new Matrix(times(SIZE, () => times(WIDTH, () => 0.6 * normal())));
const NOISE = times(SIZE, () => 0.2 + 0.4 * uniform());
const MODEL = { width: WIDTH, loadings: Float64Array.from(LOADINGS.to1DArray()), noise: Float64Array.from(NOISE) };

// The joint distribution of the coordinates and then the factors.
const STACKED = new Matrix([...LOADINGS.to2DArray(), ...Matrix.eye(WIDTH).to2DArray()]);
const MEAN = STACKED.getColumn(0);
const COVARIANCE = STACKED.mmul(Matrix.diag([1 / HELD_PRECISION, 1, 1]))
  .mmul(STACKED.transpose())
  .add(Matrix.diag([...NOISE, 0, 0, 0]))
  .to2DArray();
const withFactors = (row) => [...row, null, null, null];
const inHoles = (row, values) => Array.from(values).filter((_, j) => row[j] === null);

const INTERVAL_ROW = [[-0.3, Infinity], [-Infinity, 0.8], 0.2, null, [-1, 0.6], null, [-0.9, Infinity]].map(
  (cell, j) => (Array.isArray(cell) ? cell.map((bound) => bound + MEAN[j]) : cell && cell + MEAN[j]),
);

export function testFactors({ withEngine, by }) {
  const ask = (rows, work) => withEngine(async (engine) => work(await engine.latentRows(boxesOf(rows))));
  const rows = times(12, (i) => times(SIZE, () => (i === 0 || uniform() < 0.4 ? null : normal())));
  const exact = rows.map((row) => conditionOnPoints(MEAN, COVARIANCE, withFactors(row)));

  test('with points alone, the posterior is that of the implied covariance', async () => {
    const { means, variances } = await ask(rows, (latent) => latent.factorPosterior(MODEL, 2));
    rows.forEach((row, i) => {
      const found = [means, variances].map((values) => inHoles(row, splitRows(values, SIZE)[i]));
      const expected = [exact[i].mean, diagonalOf(exact[i].covariance)].map((values) => inHoles(row, values));
      expect(largestDifference(found, expected)).toBeLessThan(by(1e-11, 1e-5));
    });
  });

  test('an update is the ridge regression of each coordinate on the expected factors', async () => {
    const ridges = [0.25, 2, 2];
    const update = await ask(rows, (latent) => latent.updateFactors(MODEL, 2, Float64Array.from(ridges)));
    const seconds = exact.map(({ mean, covariance }) =>
      Matrix.columnVector(mean).mmul(Matrix.rowVector(mean)).add(covariance),
    );
    const factors = [7, 8, 9];
    const total = (matrices) => matrices.reduce((all, matrix) => all.add(matrix), Matrix.zeros(10, 10));
    expect(largestDifference(update.products, total(seconds).selection(factors, factors))).toBeLessThan(
      by(1e-10, 1e-4),
    );
    for (let j = 0; j < SIZE; j++) {
      const own = total(seconds.filter((_, i) => rows[i][j] !== null));
      const weighted = Matrix.diag(ridges.map((ridge) => ridge * NOISE[j]));
      const expected = inverse(own.selection(factors, factors).add(weighted)).mmul(own.selection(factors, [j]));
      expect(largestDifference(splitRows(update.loadings, WIDTH)[j], expected)).toBeLessThan(by(1e-10, 1e-4));
      const residual = [...times(SIZE, (k) => Number(k === j)), ...LOADINGS.getRow(j).map((loading) => -loading)];
      const squares = sum(residual.map((a, k) => a * sum(residual.map((b, l) => b * own.get(k, l)))));
      expect(update.squares[j]).toBeCloseTo(squares, by(9, 3));
    }
  });

  test('intervals match rejection sampling, in the posterior and in draws', async () => {
    const truth = rejectionMoments(MEAN, COVARIANCE, withFactors(INTERVAL_ROW), 15_000);
    const sampling = { seed: 1, stream: 0, firstRow: 0, draws: 20_000 };
    const [posterior, drawn] = await ask([INTERVAL_ROW], async (latent) => [
      await latent.factorPosterior(MODEL, 4),
      momentsOf(splitRows(await latent.sampleFactors(MODEL, 4, sampling), SIZE)),
    ]);
    const expected = [truth.mean, diagonalOf(truth.covariance)].map((values) => inHoles(INTERVAL_ROW, values));
    for (const found of [
      [posterior.means, posterior.variances],
      [drawn.mean, diagonalOf(drawn.covariance)],
    ])
      expect(
        largestDifference(
          found.map((values) => inHoles(INTERVAL_ROW, values)),
          expected,
        ),
      ).toBeLessThan(0.03);
  });
}
