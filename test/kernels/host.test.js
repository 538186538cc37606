import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { withEngine } from '../support/engine.js';
import { eigen, largestDifference, normalCdf, randomSymmetric, sampleCorrelation, sum } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const flat = (rows) => Float64Array.from(rows.flat());
const withHost = (work) => withEngine(({ host }) => work(host));

test('every point of a lasso path meets the optimality conditions, also for a singular matrix', () =>
  withHost(async (host) => {
    const shapes = fc.tuple(
      fc.integer({ min: 1, max: 70 }),
      fc.integer({ min: 5, max: 90 }),
      fc.nat(),
      fc.constantFrom(0, 0.3),
    );
    const property = fc.asyncProperty(shapes, async ([size, rows, seed, ridge]) => {
      const [[, ...target], ...others] = sampleCorrelation(size + 1, rows, seed);
      const matrix = others.map((row) => row.slice(1));
      const penalties = [0.9, 0.3, 0.25, 0.02, 0.1];
      const fits = await host.withGram(flat(matrix), (gram) => gram.lassoPath(flat(target), penalties, { ridge }));
      fits.forEach(({ coefficients, converged }, step) => {
        expect(converged).toBe(true);
        coefficients.forEach((b, j) => {
          const pull = target[j] - ridge * b - sum(matrix[j].map((entry, k) => entry * coefficients[k]));
          const violation =
            b === 0 ? Math.abs(pull) - penalties[step] : Math.abs(pull - Math.sign(b) * penalties[step]);
          expect(violation).toBeLessThan(1.001e-6);
        });
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  }));

test.each([1, 2, 7, 90])('the eigenpairs of size %i rebuild the matrix', (size) =>
  withHost(async (host) => {
    const matrix = randomSymmetric(size, size, 0.5);
    const { values, vectors } = await host.eigenpairs(flat(matrix));
    const basis = Matrix.from1DArray(size, size, vectors);
    expect(largestDifference(values.toSorted(), eigen(matrix).realEigenvalues)).toBeLessThan(1e-11);
    expect(
      largestDifference(
        basis
          .transpose()
          .mmul(Matrix.diag([...values]))
          .mmul(basis),
        matrix,
      ),
    ).toBeLessThan(1e-11);
  }),
);

/** With one common factor, the probability of a box is an integral in one dimension. */
function oneFactorProbability(loadings, lows, highs) {
  const terms = times(1601, (i) => {
    const factor = (i - 800) / 100;
    const below = (bound, j) =>
      bound === -Infinity ? 0 : normalCdf((bound - loadings[j] * factor) / Math.sqrt(1 - loadings[j] ** 2));
    const density = Math.exp(-0.5 * factor ** 2) / Math.sqrt(2 * Math.PI);
    return loadings.reduce((product, _, j) => product * (below(highs[j], j) - below(lows[j], j)), density / 100);
  });
  return sum(terms);
}

function randomBox(size, seed) {
  const random = randomSource(seed);
  const loadings = times(size, () => 1.7 * random.uniform() - 0.85);
  const highs = times(size, random.normal);
  const lows = highs.map((high) => (random.uniform() < 0.4 ? -Infinity : high - 0.2 - random.uniform()));
  return { loadings, lows, highs, matrix: loadings.map((a, j) => loadings.map((b, k) => (j === k ? 1 : a * b))) };
}

test.each([
  [1, 1e-12],
  [2, 1e-6],
  [3, 1e-5],
  [4, 1e-4],
  [5, 1e-3],
  [7, 3e-3],
  [10, 5e-3],
])('the probability of a box in %i dimensions is within %d of itself', (size, tolerance) =>
  withHost(async (host) => {
    for (let seed = 1; seed <= 10; seed++) {
      const { loadings, lows, highs, matrix } = randomBox(size, seed);
      const { logarithms } = await host.boxProbabilities(flat(lows), flat(highs), await host.cholesky(flat(matrix)));
      expect(Math.abs(logarithms[0] - Math.log(oneFactorProbability(loadings, lows, highs)))).toBeLessThan(tolerance);
    }
  }),
);

test.each([0, 25])('the derivatives for a box %i deviations out match finite differences', (shift) =>
  withHost(async (host) => {
    const { lows, highs, matrix } = randomBox(4, 3);
    const inputs = [
      ...[lows, highs].map((bounds) => flat(bounds).map((x) => x - shift)),
      await host.cholesky(flat(matrix)),
    ];
    const { byLows, byHighs, byRoot } = await host.boxProbabilities(...inputs);
    for (const [part, slopes] of [byLows, byHighs, byRoot].entries()) {
      for (const [at, slope] of slopes.entries()) {
        const valueAt = async (step) =>
          (await host.boxProbabilities(...inputs.with(part, inputs[part].with(at, inputs[part][at] + step))))
            .logarithms[0];
        const difference = ((await valueAt(1e-6)) - (await valueAt(-1e-6))) / 2e-6;
        expect(Math.abs(slope - difference)).toBeLessThan(1e-3 * (shift > 0 ? 1 + Math.abs(slope) : 1e-3));
      }
    }
  }),
);
