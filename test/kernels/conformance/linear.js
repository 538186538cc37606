import { CholeskyDecomposition, Matrix, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import * as naive from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

export function testLinearAlgebra({ withEngine, by }) {
  const { largestDifference, randomSymmetric, sampleCorrelation } = naive;

  test.each([
    [1, 1, 1],
    [5, 3, 7],
    [33, 257, 70],
    [170, 20, 165],
    [3, by(70000, 9000), 2],
  ])('a %i x %i x %i product matches ml-matrix', (rows, depth, columns) =>
    withEngine(async (engine) => {
      const random = randomSource(rows);
      const left = times(rows, () => times(depth, random.normal));
      const right = times(depth, () => times(columns, random.normal));
      const product = await engine.get(await engine.multiply(await engine.put(left), await engine.put(right)));
      expect(largestDifference(product, new Matrix(left).mmul(new Matrix(right)))).toBeLessThan(
        by(1e-10, 2e-7 * (depth + 10)),
      );
    }),
  );

  test.each(by([1, 2, 47, 48, 49, 150], [1, 2, 32, 33, 70]))(
    'the factor and the inverse of size %i match ml-matrix',
    (size) =>
      withEngine(async (engine) => {
        const rows = sampleCorrelation(size, 300, size);
        const factor = new CholeskyDecomposition(new Matrix(rows)).lowerTriangularMatrix;
        expect(largestDifference(await engine.get(await engine.cholesky(await engine.put(rows))), factor)).toBeLessThan(
          by(1e-12, 2e-6),
        );
        expect(
          largestDifference(await engine.get(await engine.invert(await engine.put(rows))), inverse(rows)),
        ).toBeLessThan(by(1e-10, 2e-5));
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
    'half negative': randomSymmetric(by(201, 41), 3, 1),
    'mostly negative, all equal': entries(by(90, 30), () => 1.2),
    'repeated blocks': entries(by(132, 36), (j, k) => (j >> 2 === k >> 2 ? -0.7 : 0)),
    'tridiagonal, in near pairs': entries(by(129, 33), (j, k) =>
      Math.abs(j - k) === 1 ? Math.abs((j + k) / by(64, 16) - 2) : 0,
    ),
    singular: sampleCorrelation(by(100, 40), 10, 5),
    identity: entries(40, () => 0),
  };

  describe.each(Object.entries(SPECTRA))('spectrum: %s', (_, rows) => {
    test('the least eigenvalue matches ml-matrix', () =>
      withEngine(async (engine) => {
        expect(await engine.leastEigenvalue(await engine.put(rows))).toBeCloseTo(
          naive.leastEigenvalue(rows),
          by(11, 4.5),
        );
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
        expect(largestDifference(repaired, expected)).toBeLessThan(by(1e-11, 1e-5));
        expect(new Matrix(repaired).isSymmetric()).toBe(true);
        expect(repair.distance).toBeCloseTo(Matrix.sub(rows, expected).norm(), by(9, 4));
        expect(repair.largestChange).toBeCloseTo(largestDifference(rows, expected), by(10, 4.5));
      }));
  });

  test.each([4, by(30, 20)])('the nearest correlation matrix of size %i matches alternating projections', (size) =>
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
      expect(repair.leastEigenvalue).toBeCloseTo(naive.leastEigenvalue(rows), by(12, 4.5));
      expect(largestDifference(await engine.get(repair.matrix), naive.positivePart(shifted))).toBeLessThan(
        by(1e-5, 1e-4),
      );
    }),
  );

  test('pairs are read and written, and the argument stays as it was', () =>
    withEngine(async (engine) => {
      const rows = entries(5, (j, k) => (j + k) / 8);
      const pairs = { sources: Int32Array.of(0, 2), targets: Int32Array.of(3, 4) };
      const given = await engine.put(rows);
      const written = await engine.writePairs(given, pairs, Float64Array.of(-1, 0.5));
      expect(await engine.readPairs(given, pairs)).toEqual(Float64Array.of(3 / 8, 6 / 8));
      expect(await engine.readPairs(written, pairs)).toEqual(Float64Array.of(-1, 0.5));
      expect(await engine.get(written)).toEqual(
        entries(5, (j, k) => ({ '0,3': -1, '2,4': 0.5 })[[j, k].toSorted()] ?? rows[j][k]),
      );
    }));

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
}
