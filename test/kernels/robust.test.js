import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { square } from '../support/designs.js';
import { withEngine } from '../support/engine.js';
import {
  largestDifference,
  leastEigenvalue,
  normalQuantile,
  positivePart,
  randomSymmetric,
  sharedRows,
  sum,
} from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const withRobust = (work, settings) => withEngine(({ host }) => work(host.robust), settings);
const typed = (columns) => columns.map((column) => Float64Array.from(column));
const flat = (rows) => Float64Array.from(rows.flat());
const toRows = (values, size) => square(size, (j, k) => values[j * size + k]);
const silent = async () => {};

const quantile = (values, share) => Float64Array.from(values).toSorted()[Math.ceil(share * values.length - 1e-9) - 1];
const median = (values) =>
  (quantile(values, 0.5) -
    quantile(
      values.map((value) => -value),
      0.5,
    )) /
  2;
const SCALES = {
  gmad(values, share) {
    const centre = median(values);
    return quantile(
      values.map((value) => Math.abs(value - centre)),
      share,
    );
  },
  gqne: (values, share) =>
    quantile(
      values.flatMap((value, i) => values.slice(0, i).map((other) => Math.abs(value - other))),
      share,
    ) / Math.SQRT2,
};
/** Each defeats a different guess of the kernels: ties, skew, a far centre, and outliers beyond a tight cluster. */
const SHAPES = [
  (z) => z,
  (z) => Math.round(2 * z),
  (z) => Math.max(0, z + 0.5),
  (z) => Math.exp(3 * z),
  (z) => 1e6 + 1e-3 * z,
  (z) => (Math.abs(z) > 1.3 ? 1e9 * z : z),
];

test.each(Object.keys(SCALES))('%s agrees with a sort of all deviations or distances', (method) => {
  const shape = fc.constantFrom(...SHAPES);
  const inputs = [
    fc.integer({ min: 8, max: 170 }),
    shape,
    shape,
    fc.integer({ min: 2, max: 18 }),
    fc.boolean(),
    fc.nat(),
  ];
  return withRobust((robust) => {
    const property = fc.asyncProperty(...inputs, async (rows, first, second, twentieths, hasHoles, seed) => {
      const [random, share] = [randomSource(seed), twentieths / 20];
      const common = times(rows, random.normal);
      const columns = [first, second].map((change, j) =>
        common.map((z, row) => (hasHoles && row % (5 + j) === 1 ? NaN : change(0.8 * z + 0.6 * random.normal()))),
      );
      const { centres, scales, correlation, shared } = await robust.scatter(typed(columns), { method, share });
      const seen = columns.map((column) => column.filter((cell) => !Number.isNaN(cell)));
      expect([...centres]).toEqual(seen.map((values) => median(values) + 0));
      for (const [j, values] of seen.entries()) {
        const expected = SCALES[method](values, share) / normalQuantile((1 + share) / 2);
        expect(Math.abs(scales[j] - expected)).toBeLessThanOrEqual(1e-12 * expected);
      }
      const [x, y] = sharedRows(
        ...columns.map((column, j) => column.map((cell) => (cell - centres[j]) / (scales[j] || 1))),
      );
      const [plus, minus] = [1, -1].map(
        (sign) =>
          SCALES[method](
            x.map((z, i) => z + sign * y[i]),
            share,
          ) ** 2,
      );
      expect(correlation[1]).toBeCloseTo(scales.includes(0) ? 0 : (plus - minus) / (plus + minus) || 0, 12);
      expect(shared?.[1]).toBe(hasHoles ? x.length : undefined);
    });
    return fc.assert(property, { numRuns: 50, seed: 1 });
  });
});

test('the trimmed correlation of a fine grid of normal points is their correlation', async () => {
  // A Fibonacci lattice in polar form, which has far less error than a sample.
  const count = 28_657;
  const points = times(count, (i) => [Math.sqrt(-2 * Math.log((i + 0.5) / count)), (2 * Math.PI * 17_711 * i) / count]);
  const correlations = [1, 0.99, 0.8, 0.3, 0, -0.6];
  const columns = correlations.map((r) =>
    points.map(([radius, angle]) => 7 + 3 * radius * Math.cos(angle - Math.acos(r))),
  );
  for (const share of [0.98, 0.7]) {
    const { centres, scales, correlation } = await withRobust((robust) =>
      robust.scatter(typed(columns), { method: 'trimmed', share }),
    );
    expect(largestDifference(correlation.subarray(0, 6), correlations)).toBeLessThan(0.003);
    expect(
      largestDifference(
        [...centres, ...scales],
        times(12, (j) => (j < 6 ? 7 : 3)),
      ),
    ).toBeLessThan(0.01);
  }
});

test.each([
  ['gmad', 0.5, 0.37],
  ['gqne', 0.25, 0.82],
])('the least variance of %s is the inverse of its known efficiency', async (method, share, efficiency) => {
  const { variances } = await withRobust((robust) =>
    robust.shuffle(typed([[1, 1, 1]]), { method, share }, { seed: 1, stream: 0 }),
  );
  expect(1 / variances[0]).toBeCloseTo(efficiency, 2);
});

test('the max-norm repair reaches the known optimum of three columns, and proves it', async () => {
  // Three equal correlations cannot be below -1/2, and by symmetry the best repair keeps them equal.
  const given = square(3, (j, k) => (j === k ? 1 : -0.9));
  const { matrix, lowerBound, converged } = await withRobust((robust) => robust.nearestInMaxNorm(flat(given), silent));
  expect(converged).toBe(true);
  expect(lowerBound).toBeCloseTo(0.4, 9);
  expect(matrix[1]).toBeCloseTo(-0.5, 2);
});

test.each([1, 2, 3])('the max-norm repair is semidefinite and within 1%% of its bound (seed %d)', async (seed) => {
  const given = randomSymmetric(6 * seed, seed, 0.9);
  const { matrix, lowerBound } = await withRobust((robust) => robust.nearestInMaxNorm(flat(given), silent));
  expect(leastEigenvalue(toRows(matrix, given.length))).toBeGreaterThan(-1e-12);
  expect(largestDifference(matrix, given)).toBeGreaterThanOrEqual(lowerBound);
  expect(largestDifference(matrix, given)).toBeLessThanOrEqual(1.01 * lowerBound);
});

const soften = (value, penalty) => Math.sign(value) * Math.max(0, Math.abs(value) - penalty);

test.each([0.1, 0.7])('the sparse repair agrees with ascent on the dual at the penalty %d', async (penalty) => {
  const given = randomSymmetric(8, 1, 0.9);
  const floor = Matrix.eye(8).mul(1e-5);
  let [dual, expected] = [Matrix.zeros(8, 8), null];
  for (let step = 0; step < 150; step++) {
    expected = square(8, (j, k) => (j === k ? 1 : soften(given[j][k] + dual.get(j, k), penalty)));
    dual = positivePart(dual.sub(expected).add(floor));
  }
  const { matrix, converged } = await withRobust((robust) => robust.sparsify(flat(given), penalty, silent));
  expect(converged).toBe(true);
  expect(largestDifference(matrix, expected)).toBeLessThan(1e-4);
  expect([...matrix].map((entry) => entry === 0)).toEqual(expected.flat().map((entry) => entry === 0));
  expect(leastEigenvalue(toRows(matrix, 8))).toBeGreaterThan(0.999e-5);
});

test('the errors of all thresholds agree with thresholding at each', async () => {
  const [matrix, other] = [1, 2].map((seed) => randomSymmetric(9, seed, 1));
  const errorAt = (penalty) =>
    sum(square(9, (j, k) => (k < j ? (soften(matrix[j][k], penalty) - other[j][k]) ** 2 : 0)).flat());
  const errors = await withRobust((robust) => robust.thresholdErrors(flat(matrix), flat(other), 0.1, 8));
  expect(
    largestDifference(
      errors,
      times(8, (step) => errorAt(0.1 * step)),
    ),
  ).toBeLessThan(1e-12);
});
