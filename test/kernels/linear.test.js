import { CholeskyDecomposition, Matrix, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { withEngine } from '../support/engine.js';
import * as naive from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const { largestDifference, randomSymmetric, sampleCorrelation } = naive;

test.each([
  [1, 1, 1],
  [5, 3, 7],
  [33, 257, 70],
  [170, 20, 165],
  [3, 70000, 2],
])('a %i x %i x %i product matches ml-matrix', (rows, depth, columns) =>
  withEngine(async (engine) => {
    const random = randomSource(rows);
    const left = times(rows, () => times(depth, random.normal));
    const right = times(depth, () => times(columns, random.normal));
    const product = await engine.get(await engine.multiply(await engine.put(left), await engine.put(right)));
    expect(largestDifference(product, new Matrix(left).mmul(new Matrix(right)))).toBeLessThan(1e-10);
  }),
);

test.each([1, 2, 47, 48, 49, 150])('the factor and the inverse of size %i match ml-matrix', (size) =>
  withEngine(async (engine) => {
    const rows = sampleCorrelation(size, 300, size);
    const factor = new CholeskyDecomposition(new Matrix(rows)).lowerTriangularMatrix;
    expect(largestDifference(await engine.get(await engine.cholesky(await engine.put(rows))), factor)).toBeLessThan(
      1e-12,
    );
    expect(
      largestDifference(await engine.get(await engine.invert(await engine.put(rows))), inverse(rows)),
    ).toBeLessThan(1e-10);
  }),
);

test('an indefinite matrix has no factor and no inverse', () =>
  withEngine(async (engine) => {
    const matrix = await engine.put(randomSymmetric(100, 1, 0.11));
    expect([await engine.cholesky(matrix), await engine.invert(matrix)]).toEqual([null, null]);
  }));

const entries = (size, entry) => times(size, (j) => times(size, (k) => (j === k ? 1 : entry(j, k))));

const SPECTRA = {
  'two by two': entries(2, () => 1.5),
  'three by three': randomSymmetric(3, 4, 3),
  'few negative': randomSymmetric(70, 2, 0.2),
  'half negative': randomSymmetric(201, 3, 1),
  'mostly negative, all equal': entries(90, () => 1.2),
  'repeated blocks': entries(132, (j, k) => (j >> 2 === k >> 2 ? -0.7 : 0)),
  'tridiagonal, in near pairs': entries(129, (j, k) => (Math.abs(j - k) === 1 ? Math.abs((j + k) / 2 - 64) / 32 : 0)),
  singular: sampleCorrelation(100, 10, 5),
  identity: entries(40, () => 0),
};

describe.each(Object.entries(SPECTRA))('spectrum: %s', (_, rows) => {
  test('the least eigenvalue matches ml-matrix', () =>
    withEngine(async (engine) => {
      expect(await engine.leastEigenvalue(await engine.put(rows))).toBeCloseTo(naive.leastEigenvalue(rows), 11);
    }));

  test('clipping matches ml-matrix', () =>
    withEngine(async (engine) => {
      const part = naive.positivePart(rows);
      const expected = entries(
        rows.length,
        (j, k) => (0.99 * part.get(j, k)) / Math.sqrt(part.get(j, j) * part.get(k, k)),
      );
      const repair = await engine.repair(await engine.put(rows), { method: 'clip', shrink: 0.01 });
      const repaired = await engine.get(repair.matrix);
      expect(largestDifference(repaired, expected)).toBeLessThan(1e-11);
      expect(new Matrix(repaired).isSymmetric()).toBe(true);
      expect(repair.distance).toBeCloseTo(Matrix.sub(rows, expected).norm(), 9);
      expect(repair.largestChange).toBeCloseTo(largestDifference(rows, expected), 10);
    }));
});

test.each([4, 30])('the nearest correlation matrix of size %i matches alternating projections', (size) =>
  withEngine(async (engine) => {
    const rows = randomSymmetric(size, 8, 1);
    let shifted = new Matrix(rows);
    for (let step = 0; step < 400; step++) {
      shifted = shifted.add(
        Matrix.diag(
          naive
            .positivePart(shifted)
            .diag()
            .map((entry) => 1 - entry),
        ),
      );
    }
    const repair = await engine.repair(await engine.put(rows), { method: 'nearest', shrink: 0 });
    expect(repair.converged).toBe(true);
    expect(repair.leastEigenvalue).toBeCloseTo(naive.leastEigenvalue(rows), 12);
    expect(largestDifference(await engine.get(repair.matrix), naive.positivePart(shifted))).toBeLessThan(1e-5);
  }),
);

test('scans find pairs by magnitude and the largest weighted entry', () =>
  withEngine(async (engine) => {
    const matrix = await engine.put(entries(3, (j, k) => [0, 0.2, -0.9, 0.5][j + k]));
    const weights = await engine.put(entries(3, (j, k) => [0, 0.25, Infinity, 0][j + k]));
    expect(await engine.findPairs(matrix, 0.5, 1)).toEqual({
      sources: Int32Array.of(0, 1),
      targets: Int32Array.of(2, 2),
    });
    expect(await engine.largestRatio(matrix, null)).toBe(0.9);
    expect(await engine.largestRatio(matrix, weights)).toBe(0.8);
  }));
