// Gibbs samplers for the families of score matching, and the designs of Lin (2017).
import { EigenvalueDecomposition, Matrix, inverse } from 'ml-matrix';
import { square } from './designs.js';
import { times } from './random.js';

/** A standard normal above `low`. In the tail it is drawn under an exponential (Robert 1995). */
function normalAbove(low, random) {
  const rate = (low + Math.sqrt(low * low + 4)) / 2;
  for (;;) {
    const z = low < 0 ? random.normal() : low - Math.log(random.uniform()) / rate;
    if (low < 0 ? z >= low : random.uniform() < Math.exp(-((z - rate) ** 2) / 2)) return z;
  }
}

const neighboursIn = (...matrices) =>
  matrices[0].map((row, j) => [...row.keys()].filter((k) => k !== j && matrices.some((matrix) => matrix[j][k] !== 0)));

function gibbs(n, size, thinning, drawCell) {
  const row = times(size, () => 0);
  const advance = (sweeps) => {
    for (let sweep = 0; sweep < sweeps; sweep++) for (let j = 0; j < size; j++) row[j] = drawCell(row, j);
    return [...row];
  };
  advance(100);
  return times(n, () => advance(thinning));
}

/** Rows with the log density -x'Kx / 2 + location'x where no cell is negative. */
export function truncatedRows(n, precision, random, { location = 0, thinning = 10 } = {}) {
  const neighbours = neighboursIn(precision);
  return gibbs(n, precision.length, thinning, (row, j) => {
    const root = Math.sqrt(precision[j][j]);
    const mean = neighbours[j].reduce((sum, k) => sum - precision[j][k] * row[k], location) / root;
    return Math.max(0, mean + normalAbove(-mean, random)) / root;
  });
}

/** Rows with the log density x'Bx + b'x + the sum of A x_j^2 x_k^2 over ordered pairs. */
export function normalConditionalRows(n, { A, B, b }, random, { thinning = 10 } = {}) {
  const neighbours = neighboursIn(A, B);
  return gibbs(n, A.length, thinning, (row, j) => {
    const variance = -0.5 / neighbours[j].reduce((sum, k) => sum + 2 * A[j][k] * row[k] ** 2, B[j][j]);
    const mean = variance * neighbours[j].reduce((sum, k) => sum + 2 * B[j][k] * row[k], b);
    return mean + Math.sqrt(variance) * random.normal();
  });
}

export const chainMatrix = (size, entry, diagonal = 1) =>
  square(size, (j, k) => (j === k ? diagonal : Math.abs(j - k) === 1 ? entry : 0));

export const latticeMatrix = (side, entry, diagonal = 0) =>
  square(side * side, (j, k) => {
    const steps = Math.abs((j % side) - (k % side)) + Math.abs(Math.floor(j / side) - Math.floor(k / side));
    return steps === 0 ? diagonal : steps === 1 ? entry : 0;
  });

export function symmetricMatrix(size, entryAt) {
  const lower = times(size, (j) => times(j, (k) => entryAt(j, k)));
  return square(size, (j, k) => (j === k ? 0 : lower[Math.max(j, k)][Math.min(j, k)]));
}

/** Blocks of 10 columns, each four fifths full, with the diagonal that makes the least eigenvalue 0.1. */
export function blockPrecision(blocks, random) {
  const isLinked = (j, k) => Math.floor(j / 10) === Math.floor(k / 10) && random.uniform() < 0.8;
  const entries = symmetricMatrix(10 * blocks, (j, k) => (isLinked(j, k) ? 0.5 + 0.5 * random.uniform() : 0));
  const least = Math.min(...new EigenvalueDecomposition(entries, { assumeSymmetric: true }).realEigenvalues);
  return entries.map((row, j) => row.with(j, 0.1 - least));
}

/** Makes weights diagonally dominant, and scales the result to be the inverse of a correlation matrix. */
export function normalisedPrecision(weights) {
  const totals = weights.map((row) => 1.5 * row.reduce((sum, weight) => sum + Math.abs(weight), 0) || 1);
  const dominant = square(weights.length, (j, k) =>
    j === k ? 1 : (weights[j][k] * (1 / totals[j] + 1 / totals[k])) / 2,
  );
  const variances = inverse(new Matrix(dominant)).diag();
  return square(weights.length, (j, k) => dominant[j][k] * Math.sqrt(variances[j] * variances[k]));
}

/** Of edges between the columns V1, V2, ..., against the nonzeros of a matrix. */
export function recovery(edges, truth) {
  const hits = edges.filter(({ source, target }) => truth[source.slice(1) - 1][target.slice(1) - 1] !== 0).length;
  const total = neighboursIn(truth).flat().length / 2;
  return { recall: hits / total, falseEdges: edges.length - hits, f1: (2 * hits) / (total + edges.length) };
}

/** Correlations whose inverse has no entry for the first and the last column. */
export const fourNodes = (r) => [
  [1, r, r, 2 * r * r],
  [r, 1, 0, r],
  [r, 0, 1, r],
  [2 * r * r, r, r, 1],
];

/** Symmetric to the last bit, as a Cholesky factorisation wants it. */
export function covarianceOf(precision) {
  const covariance = inverse(new Matrix(precision));
  return Matrix.add(covariance, covariance.transpose()).div(2);
}
