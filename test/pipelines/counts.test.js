import { describe, expect, test } from 'vitest';
import { fitCountCopula, loadModel } from '../../src/index.js';
import { autoregressive, poissonCdf, poissonCounts, toColumns } from '../support/designs.js';
import { sum } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';
import { columnsOf, hideAtRandom, mean } from '../support/tables.js';

const draw = (n, means, r, seed) => poissonCounts(n, means, autoregressive(means.length, r), randomSource(seed));
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe('two columns', async () => {
  const table = hideAtRandom(draw(2000, [0.5, 1], -0.5, 1), 0.05, randomSource(2));
  const model = await fitCountCopula(table);
  const estimate = [...model.columns.map((column) => column.mean), model.correlation.get(0, 1)];

  function modelAt([first, second, r]) {
    const columns = model.columns.map((column, j) => ({ ...column, mean: [first, second][j] }));
    return loadModel({ ...model.toJSON(), columns, correlation: [1, r, r, 1] });
  }

  test('probabilities match known values, and a hole leaves the margin', async () => {
    const { logProbabilities } = await (await modelAt([0.5, 1, -0.5])).score({ V1: [0, 1, null], V2: [0, 2, 3] });
    const expected = [0.145901807, 0.032277532, poissonCdf(3, 1) - poissonCdf(2, 1)];
    logProbabilities.forEach((logarithm, row) => expect(logarithm).toBeCloseTo(Math.log(expected[row]), 5));
  });

  test('no nearby parameters are more likely', async () => {
    const likelihoodAt = async (point) => sum((await (await modelAt(point)).score(table)).logProbabilities);
    expect(await likelihoodAt(estimate)).toBeCloseTo(model.logLikelihood, 6);
    for (const [k, value] of estimate.entries())
      for (const step of [-2e-4, 2e-4])
        expect(await likelihoodAt(estimate.with(k, value + step))).toBeLessThan(model.logLikelihood);
  });

  test('standard errors match the Fisher information', () => {
    const errors = [...model.columns.map((column) => column.standardError), model.standardErrors.get('V1', 'V2')];
    // The exact values for 500 whole rows. Here 1,900 rows have a column, and 1,805 both.
    const bounds = [0.031, 0.045, 0.045].map((bound, k) => bound * Math.sqrt(500 / (k < 2 ? 1900 : 1805)));
    errors.forEach((error, k) => expect(Math.abs(error / bounds[k] - 1)).toBeLessThan(0.08));
    expect(model.validation.error).toBeLessThan(model.validation.baseline);
  });

  test('its samples have its probabilities', async () => {
    const { V1, V2 } = columnsOf(await model.sample(40_000));
    const [logarithm] = (await model.score({ V1: 0, V2: 1 })).logProbabilities;
    expect(Math.abs(mean(V1.map((count, row) => count === 0 && V2[row] === 1)) - Math.exp(logarithm))).toBeLessThan(
      0.007,
    );
  });
});

test('four columns are recovered within their standard errors', async () => {
  const means = [0.6, 2, 40, 0.8];
  const { columns, correlation, standardErrors, converged } = await fitCountCopula(draw(400, means, -0.6, 1), {
    folds: 3,
  });
  expect(converged).toBe(true);
  columns.forEach((column, j) => {
    expect(Math.abs(column.mean - means[j])).toBeLessThan(3 * column.standardError);
    for (let k = 0; k < j; k++)
      expect(Math.abs(correlation.get(j, k) - (-0.6) ** (j - k))).toBeLessThan(3 * standardErrors.get(j, k));
  });
});

const counts = draw(200, [2, 3], 0.4, 1);

test.each([
  [{ ...counts, V2: counts.V2.map((count) => count * count) }, {}, 'not-poisson'],
  [{ ...counts, V2: counts.V1 }, {}, 'clamped'],
  [counts, { maxIterations: 1 }, 'not-converged'],
])('case %# warns', async (data, options, code) =>
  expect(codesOf(await fitCountCopula(data, options))).toContain(code),
);

test.each([
  [{ ...counts, V2: counts.V2.with(4, 1.5) }, 'not-counts', /"V2" has "1.5" in row 5/],
  [{ ...counts, V2: counts.V2.with(4, -1) }, 'not-counts', /"V2"/],
  [{ ...counts, V2: counts.V2.map(() => 0) }, 'not-counts', /no count above 0/],
  [{ V1: counts.V1 }, 'too-few-columns', /at least 2/],
  [toColumns(times(30, (row) => times(11, () => row % 3))), 'too-large', /10 columns/],
])('case %# is refused with its cause', (data, code, cause) =>
  expect(fitCountCopula(data)).rejects.toMatchObject({ code, message: expect.stringMatching(cause) }),
);
