// Simulated tables with a known latent model, as objects of columns.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { normalCdf } from './naive.js';
import { times } from './random.js';

export const dot = (left, right) => left.reduce((sum, value, j) => sum + value * right[j], 0);
export const square = (size, entryAt) => times(size, (j) => times(size, (k) => entryAt(j, k)));
export const autoregressive = (size, r) => square(size, (j, k) => r ** Math.abs(j - k));
export const form = (left, matrix, right = left) =>
  dot(
    left,
    matrix.map((row) => dot(row, right)),
  );

export const toColumns = (rows, prefix = 'V') =>
  Object.fromEntries(rows[0].map((_, j) => [`${prefix}${j + 1}`, rows.map((row) => row[j])]));

/** The weights of a model on the columns V1, V2, ... */
export function toVector(weights, size) {
  const vector = times(size, () => 0);
  for (const { column, weight } of weights) vector[Number(column.slice(1)) - 1] = weight;
  return vector;
}

export function normalRows(n, covariance, random) {
  const root = new CholeskyDecomposition(covariance).lowerTriangularMatrix;
  return new Matrix(times(n, () => times(root.rows, random.normal))).mmul(root.transpose()).to2DArray();
}

export function chainRows(n, size, r, random) {
  return times(n, () => {
    const row = [random.normal()];
    while (row.length < size) row.push(r * row.at(-1) + Math.sqrt(1 - r * r) * random.normal());
    return row;
  });
}

/** The joint model of Chung, Ni and Gaynanova: 15 of the columns decide the class. `zeros` is the range of their share. */
export function zeroInflated({ n, p, zeros: [least, most] }, random) {
  const shares = times(p, () => least + (most - least) * random.uniform());
  const ones = times(15, () => 1);
  const scale = Math.sqrt(0.95 / form(ones, autoregressive(15, 0.7)));
  const latent = chainRows(n, p, 0.7, random);
  const rows = latent.map((row) => row.map((z, j) => (normalCdf(z) > shares[j] ? Math.exp(3 * z) : 0)));
  const y = latent.map((row) => Number(scale * dot(ones, row) + Math.sqrt(0.05) * random.normal() > 0));
  return { ...toColumns(rows), y };
}

export function poissonCdf(count, mean) {
  let [mass, total] = [Math.exp(-mean), 0];
  for (let k = 0; k <= count; k++) [total, mass] = [total + mass, (mass * mean) / (k + 1)];
  return total;
}

export function poissonCounts(n, means, correlation, random) {
  function countAt(z, j) {
    let count = 0;
    while (poissonCdf(count, means[j]) < normalCdf(z)) count++;
    return count;
  }
  return toColumns(normalRows(n, correlation, random).map((row) => row.map(countAt)));
}
