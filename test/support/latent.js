// Boxes for the latent kernels, and their answers by brute force.
import { CholeskyDecomposition, Matrix, inverse } from 'ml-matrix';
import { LONE } from '../../kernels/latent.js';
import { sum } from './naive.js';
import { randomSource, times } from './random.js';

/** A cell is null, a point, or [low, high, link]. */
export function boxesOf(rows) {
  const cells = rows.flatMap((row) =>
    row.flatMap((cell, j) => (cell === null ? [] : [[j, ...(Array.isArray(cell) ? cell : [cell, cell])]])),
  );
  const starts = [0];
  for (const row of rows) starts.push(starts.at(-1) + row.filter((cell) => cell !== null).length);
  return {
    size: rows[0].length,
    starts: Int32Array.from(starts),
    coordinates: Int32Array.from(cells, (cell) => cell[0]),
    lows: Float64Array.from(cells, (cell) => cell[1]),
    highs: Float64Array.from(cells, (cell) => cell[2]),
    links: Int32Array.from(cells, (cell) => cell[3] ?? LONE),
  };
}

export const gaussianOf = (mean, covariance) => ({
  mean: Float64Array.from(mean),
  precision: Float64Array.from(inverse(new Matrix(covariance)).to1DArray()),
});

/** The mean and covariance of a Gaussian given the points of a row, by the textbook formula. */
export function conditionOnPoints(mean, covariance, row) {
  const seen = [...row.keys()].filter((j) => typeof row[j] === 'number');
  if (seen.length === 0) return { mean, covariance };
  const whole = new Matrix(covariance);
  const across = whole.subMatrixColumn(seen);
  const slopes = across.mmul(inverse(whole.selection(seen, seen)));
  const shifts = slopes.mmul(Matrix.columnVector(seen.map((j) => row[j] - mean[j])));
  return {
    mean: mean.map((value, j) => value + shifts.get(j, 0)),
    covariance: Matrix.sub(whole, slopes.mmul(across.transpose())).to2DArray(),
  };
}

export function momentsOf(draws) {
  const mean = draws[0].map((_, j) => sum(draws.map((z) => z[j])) / draws.length);
  const covariance = mean.map((a, j) =>
    mean.map((b, k) => sum(draws.map((z) => (z[j] - a) * (z[k] - b))) / draws.length),
  );
  return { mean, covariance };
}

/** The same given the whole row, by rejection sampling. */
export function rejectionMoments(mean, covariance, row, count = 40_000) {
  const given = conditionOnPoints(mean, covariance, row);
  const jittered = Matrix.eye(mean.length).mul(1e-10).add(given.covariance);
  const root = new CholeskyDecomposition(jittered.add(jittered.transpose()).div(2)).lowerTriangularMatrix.to2DArray();
  const { normal } = randomSource(9);
  const fits = (z) =>
    row.every(
      (cell, j) => !Array.isArray(cell) || (cell[2] >= 0 ? z[j] <= z[cell[2]] : z[j] > cell[0] && z[j] <= cell[1]),
    );
  const draws = [];
  while (draws.length < count) {
    const shocks = times(mean.length, normal);
    const z = root.map((weights, j) => weights.reduce((value, weight, k) => value + weight * shocks[k], given.mean[j]));
    if (fits(z)) draws.push(z);
  }
  return momentsOf(draws);
}

export const diagonalOf = (matrix) => matrix.map((row, j) => row[j]);
export const splitRows = (values, size) =>
  times(values.length / size, (i) => Array.from(values.subarray(i * size, (i + 1) * size)));
