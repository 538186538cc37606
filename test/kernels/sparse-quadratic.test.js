import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { descendInBall, projectOnBall, pursueLargest } from '../../kernels/sparse-quadratic.js';
import { dot, square } from '../support/designs.js';
import { withEngine } from '../support/engine.js';
import { leastEigenvalue, sum } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const SIZE = 12;

function indefiniteProblem(seed) {
  const { normal } = randomSource(seed);
  const noise = square(SIZE, () => 0.3 * normal());
  const rows = square(SIZE, (j, k) => (j === k ? 1 : noise[Math.min(j, k)][Math.max(j, k)]));
  expect(leastEigenvalue(rows)).toBeLessThan(-0.1);
  return { rows, matrix: Float64Array.from(rows.flat()), target: Float64Array.from(times(SIZE, () => 0.4 * normal())) };
}

test('a point is projected on the ball by soft thresholding, or stays', () => {
  expect([...projectOnBall(Float64Array.of(3, -2, 0.5), 3)]).toEqual([2, -1, 0]);
  expect([...projectOnBall(Float64Array.of(1, -1, 0.5), 3)]).toEqual([1, -1, 0.5]);
});

test.each([0.3, 2, 10])(
  'descent in a ball of radius %d ends at a stationary point of an indefinite problem',
  (radius) =>
    withEngine(async ({ host }) => {
      for (let seed = 1; seed <= 5; seed++) {
        const { rows, matrix, target } = indefiniteProblem(seed);
        const { coefficients, converged } = await host.withGram(matrix, (gram) =>
          descendInBall(gram, target, radius, new Float64Array(SIZE), async () => {}),
        );
        const descent = rows.map((row, j) => target[j] - dot(row, coefficients));
        const pull = Math.max(...descent.map(Math.abs));
        expect(converged).toBe(true);
        expect(sum(coefficients.map(Math.abs))).toBeCloseTo(radius, 9);
        // No corner of the ball lies downhill.
        expect(radius * pull - dot(descent, coefficients)).toBeLessThan(1e-4 * radius);
      }
    }),
);

test('hard thresholding fits exactly on a support where the problem is convex', () =>
  withEngine(async ({ host }) => {
    for (let seed = 1; seed <= 5; seed++) {
      const { rows, matrix, target } = indefiniteProblem(seed);
      let point = new Float64Array(SIZE);
      for (let count = 1; count <= SIZE; count++) {
        point = await pursueLargest(host, matrix, target, count, point);
        const support = times(SIZE, (j) => j).filter((j) => point[j] !== 0);
        const part = new Matrix(rows).selection(support, support);
        expect(support.length).toBeLessThanOrEqual(count);
        expect(leastEigenvalue(part.to2DArray())).toBeGreaterThan(0);
        const exact = solve(part, Matrix.columnVector(support.map((j) => target[j])));
        support.forEach((j, place) => expect(point[j]).toBeCloseTo(exact.get(place, 0), 6));
      }
    }
  }));

test('hard thresholding drops a column that only stands in for two others', () =>
  withEngine(async ({ host }) => {
    const matrix = Float64Array.of(1, 0, 0.6, 0, 1, 0.6, 0.6, 0.6, 1);
    const target = Float64Array.of(0.5, 0.5, 0.6);
    const first = await pursueLargest(host, matrix, target, 1, new Float64Array(3));
    expect([...first]).toEqual([0, 0, 0.6]);
    expect([...(await pursueLargest(host, matrix, target, 2, first))]).toEqual([0.5, 0.5, 0]);
  }));
