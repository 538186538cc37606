import { inverse } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fitGraph, graphicalLasso, refitGraph } from '../../src/index.js';
import { kktResidual, largestDifference, randomSymmetric, sampleCorrelation } from '../support/naive.js';
import { times } from '../support/random.js';

const correlation = sampleCorrelation(12, 60, 1);
const covariance = correlation.map((row, j) => row.map((r, k) => r * (1 + j / 4) * (1 + k / 4)));

test('two columns have the soft-thresholded closed form', async () => {
  const [{ edges, precision }] = await graphicalLasso(
    { a: [1, -0.6], b: [-0.6, 1] },
    { lambda: 0.1, tolerance: 1e-10 },
  );
  expect(edges).toEqual([{ source: 'a', target: 'b', weight: expect.closeTo(-0.5, 9) }]);
  expect(largestDifference(precision, [4 / 3, 2 / 3, 2 / 3, 4 / 3])).toBeLessThan(1e-9);
});

test('the default path is log-spaced from the penalty that empties the graph', async () => {
  const path = await graphicalLasso(correlation);
  const largest = Math.max(...correlation.flatMap((row, j) => row.slice(0, j).map(Math.abs)));
  expect(path.map(({ lambda }) => lambda)).toEqual(times(10, (k) => expect.closeTo(largest * 0.1 ** (k / 9), 12)));
  expect(path.map(({ edges }) => edges.length > 0)).toEqual(times(10, (k) => k > 0));
});

test.each([false, true])(
  'a covariance with weights and zeros is optimal, diagonal penalty %s',
  async (penalizeDiagonal) => {
    const penaltyWeights = times(12, (j) => times(12, (k) => ((j + k) % 5) / 2));
    const options = { lambda: 0.3, penaltyWeights, zeros: [['V2', 0]], penalizeDiagonal, tolerance: 1e-9 };
    const [{ precision, converged }] = await graphicalLasso(covariance, options);
    const penalty = (j, k) => (j + k === 1 ? Infinity : j === k && !penalizeDiagonal ? 0 : 0.3 * penaltyWeights[j][k]);
    expect(converged).toBe(true);
    expect(kktResidual(covariance, precision.to2DArray(), penalty)).toBeLessThan(1e-7);
  },
);

test('named weights are matched by name', async () => {
  const matrix = { a: [1, 0.5, 0.5], b: [0.5, 1, 0.5], c: [0.5, 0.5, 1] };
  const penaltyWeights = { c: [1, 1, 0], b: [1, 1, 1], a: [0, 1, 1] };
  const [{ edges }] = await graphicalLasso(matrix, { lambda: 0.9, penaltyWeights });
  expect(edges).toMatchObject([{ source: 'a', target: 'c' }]);
});

test('the refit on a chain has the closed form of a Markov chain', async () => {
  const { precision } = await refitGraph(covariance, { edges: times(11, (j) => [j, j + 1]), tolerance: 1e-10 });
  const implied = (covariance[0][1] * covariance[1][2]) / covariance[1][1];
  expect(inverse(precision).getRow(0).slice(0, 3)).toEqual(
    [...covariance[0].slice(0, 2), implied].map((x) => expect.closeTo(x, 8)),
  );
});

test('a nearly singular but definite matrix always has a refit', async () => {
  const matrix = times(30, (j) => times(30, (k) => (j === k ? 1 : 0.998)));
  const { precision } = await refitGraph(matrix, { edges: times(30, (j) => [j, (j + 1) % 30]) });
  expect(inverse(precision).get(0, 29)).toBeCloseTo(0.998, 3);
});

test('rows are matched by their names, and one triangle is enough', async () => {
  const [{ edges }] = await graphicalLasso({ a: [1, 0.5, 0.2], b: [0.5, 1, 0.3], c: [0.2, 0.3, 1] }, { lambda: 0.1 });
  const shuffled = { '': ['b', 'a', 'c'], a: [0.5, 1, 0.2], b: [1, null, 0.3], c: [null, null, 1] };
  const [fit] = await graphicalLasso(shuffled, { lambda: 0.1 });
  expect(fit.edges).toEqual(edges);
  expect(fit.precision.get('c', 'b')).toBe(fit.precision.data[7]);
});

test('running out of iterations is reported', async () => {
  const [fit] = await graphicalLasso(correlation, { lambda: 0.01, maxIterations: 2 });
  expect(fit).toMatchObject({ converged: false, warnings: [{ code: 'not-converged' }] });
});

test.each([
  ['not-square', { a: [1, 0, 0], b: [0, 1, 0] }, {}],
  ['not-symmetric', { a: [1, 0.2], b: [0.3, 1] }, {}],
  ['bad-cell', { a: [1, null], b: [null, 1] }, {}],
  ['bad-diagonal', { a: [0, 0], b: [0, 1] }, {}],
  ['bad-correlation', { a: [1, 2], b: [2, 1] }, {}],
  ['no-solution', randomSymmetric(20, 1, 1), { lambda: 0.01 }],
  ['bad-option', correlation, { lambdas: [0.1, -1] }],
  ['unknown-column', correlation, { zeros: [['V1', 'V99']] }],
  ['unused-option', correlation, { lambda: 0.1, pathLength: 5 }],
])('%s is an error', async (code, matrix, options) => {
  await expect(graphicalLasso(matrix, options)).rejects.toMatchObject({ code });
});

test('hubs with a hundred neighbours are refitted at once, to their closed form', async () => {
  const options = { matrix: true, n: 500, method: 'feedback', hubCount: 4, lambda: 1 };
  const star = await fitGraph(sampleCorrelation(150, 450, 2, 1), options);
  const { precision, iterations } = await refitGraph(star.correlation, { edges: star.edges });
  expect(largestDifference(precision.to2DArray(), star.precision.to2DArray())).toBeLessThan(1e-3);
  expect(iterations).toBeLessThan(10);
});
