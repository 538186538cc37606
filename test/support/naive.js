// Slow, obvious versions of what the kernels compute.
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix, inverse } from 'ml-matrix';
import { randomSource, times } from './random.js';

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function largestDifference(first, second) {
  const [a, b] = [first, second].map((rows) => (rows.to1DArray ? rows.to1DArray() : Array.from(rows).flat()));
  if (a.length !== b.length) throw new Error(`Sizes differ: ${a.length} and ${b.length}`);
  return a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

export function sharedRows(x, y) {
  const rows = times(x.length, (i) => i).filter((i) => !Number.isNaN(x[i]) && !Number.isNaN(y[i]));
  return [rows.map((i) => x[i]), rows.map((i) => y[i])];
}

export function kendall(first, second) {
  const [x, y] = sharedRows(first, second);
  let score = 0;
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) score += ((x[i] > x[j]) - (x[i] < x[j])) * ((y[i] > y[j]) - (y[i] < y[j]));
  }
  return x.length < 2 ? 0 : score / ((x.length * (x.length - 1)) / 2);
}

export function pearson(first, second) {
  const [x, y] = sharedRows(first, second).map((values) => values.map((value) => value - sum(values) / values.length));
  const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

export function midRanks(values) {
  const count = (test) => values.filter(test).length;
  return values.map((v) => (Number.isNaN(v) ? NaN : count((w) => w < v) + (count((w) => w === v) + 1) / 2));
}

export const allPairs = (columns, statistic) => {
  const lower = columns.map((x, j) => times(j, (k) => statistic(x, columns[k])));
  return columns.map((_, j) => times(columns.length, (k) => (j === k ? 1 : lower[Math.max(j, k)][Math.min(j, k)])));
};

/** The Taylor series, good to about 1e-15 in absolute terms. */
export function normalCdf(z) {
  let total = 0;
  for (let k = 1, term = z; Math.abs(term) > 1e-17 * Math.abs(total); k += 2, term *= (z * z) / k) total += term;
  return 0.5 + (total * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

export function normalQuantile(share) {
  let z = 0;
  for (let step = 0; step < 20; step++) z -= (normalCdf(z) - share) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2);
  return z;
}

export const eigen = (rows) => new EigenvalueDecomposition(new Matrix(rows), { assumeSymmetric: true });

export const leastEigenvalue = (rows) => Math.min(...eigen(rows).realEigenvalues);

export function positivePart(rows) {
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = eigen(rows);
  return vectors.mmul(Matrix.diag(values.map((value) => Math.max(0, value)))).mmul(vectors.transpose());
}

export function logDeterminant(rows) {
  return 2 * sum(new CholeskyDecomposition(new Matrix(rows)).lowerTriangularMatrix.diag().map(Math.log));
}

/** The largest violation of the graphical lasso's optimality conditions. `penalty(j, k)` covers the diagonal too. */
export function kktResidual(target, precision, penalty) {
  const covariance = inverse(new Matrix(precision));
  let largest = 0;
  precision.forEach((row, j) =>
    row.forEach((entry, k) => {
      const slack = covariance.get(j, k) - target[j][k];
      const violation =
        entry === 0 ? Math.abs(slack) - penalty(j, k) : Math.abs(slack - penalty(j, k) * Math.sign(entry));
      largest = Math.max(largest, violation);
    }),
  );
  return largest;
}

/** The sample correlations of a chain with a common factor. */
export function sampleCorrelation(size, observations, seed, factor = 0.5) {
  const random = randomSource(seed);
  const common = times(observations, random.normal);
  let chain = times(observations, random.normal);
  const columns = times(size, () => {
    chain = chain.map((value) => 0.6 * value + 0.8 * random.normal());
    return chain.map((value, i) => value + factor * common[i]);
  });
  const scores = new Matrix(columns).center('row').scale('row');
  const products = scores.mmul(scores.transpose()).div(observations - 1);
  return times(size, (j) => times(size, (k) => (j === k ? 1 : products.get(Math.max(j, k), Math.min(j, k)))));
}

/** Symmetric, with a unit diagonal and independent entries, so indefinite unless they are small. */
export function randomSymmetric(size, seed, spread) {
  const random = randomSource(seed);
  const lower = times(size, (j) => times(j, () => spread * (2 * random.uniform() - 1)));
  return times(size, (j) => times(size, (k) => (j === k ? 1 : lower[Math.max(j, k)][Math.min(j, k)])));
}
