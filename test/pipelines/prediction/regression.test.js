import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fitRegression, latentCorrelation } from '../../../src/index.js';
import { chainRows, toColumns, toVector } from '../../support/designs.js';
import { randomSource } from '../../support/random.js';
import { hideAtRandom, mean, sliceRows, survey } from '../../support/tables.js';

/** The latent target has variance 1, of which the first three columns explain 0.75. */
function draw(n, p, seed) {
  const random = randomSource(seed);
  const rows = chainRows(n, p, 0, random);
  return { ...toColumns(rows), y: rows.map(([a, b, c]) => Math.exp((a - b + c + random.normal()) / 2)) };
}

test('without a penalty, the weights point along the least-squares solution on the latent correlations', async () => {
  const { height, income, grade, rain } = survey(6000, 1);
  const table = { V1: income, V2: grade, V3: rain, y: height };
  const matrix = new Matrix((await latentCorrelation(table)).correlation);
  const expected = solve(matrix.subMatrix(0, 2, 0, 2), matrix.subMatrix(0, 2, 3, 3)).to1DArray();
  const actual = toVector((await fitRegression(table, { target: 'y', lambda: 0 })).weights, 3);
  expect(actual[0] / expected[0]).toBeCloseTo(1, 1);
  actual.forEach((weight, j) => expect(weight / expected[j]).toBeCloseTo(actual[0] / expected[0], 5));
});

test.each([
  {},
  { method: 'scout' },
  { method: 'scout', penalty: 'ridge' },
  { method: 'scout', covariancePenalty: 'lasso' },
])('%j finds the weights, and beats the median', async (options) => {
  const { weights, validation } = await fitRegression(draw(400, 15, 1), { target: 'y', ...options });
  toVector(weights, 15).forEach((weight, j) =>
    expect(Math.abs(weight - ([0.5, -0.5, 0.5][j] ?? 0))).toBeLessThan(0.09),
  );
  expect(validation.error).toBeLessThan(0.7 * validation.baseline);
});

test.each([0, 0.4])('intervals cover what they say, with a share of %d holes', async (share) => {
  const table = draw(4500, 30, 2);
  const model = await fitRegression(sliceRows(table, 0, 500), { target: 'y' });
  const { y, ...fresh } = sliceRows(table, 500);
  const { predictions, lower, upper } = await model.predict(hideAtRandom(fresh, share, randomSource(3)), {
    coverage: 0.8,
  });
  expect(Math.abs(mean(y.map((value, row) => lower[row] <= value && value <= upper[row])) - 0.8)).toBeLessThan(0.03);
  expect(Math.abs(mean(y.map((value, row) => value < predictions[row])) - 0.5)).toBeLessThan(0.04);
});

test('an interval that the few rows cannot give is flagged', async () => {
  const table = draw(25, 3, 1);
  const { warnings } = await (await fitRegression(table, { target: 'y' })).predict(table);
  expect(warnings).toMatchObject([{ code: 'short-range', columns: ['y'] }]);
});

test.each([
  [{ target: 'smokes' }, 'labelled-target'],
  [{ target: 'height', penalty: 'ridge' }, 'unused-option'],
  [{ target: 'endless' }, 'infinite-value'],
])('%j is refused', (options, code) => {
  const table = survey(40, 1);
  const data = { ...table, endless: table.height.with(3, Infinity) };
  return expect(fitRegression(data, options)).rejects.toMatchObject({ code });
});

test('columns of 0 and 1 that act by their value leave intervals as narrow as the noise', async () => {
  const random = randomSource(1);
  function withDummies(n) {
    const rows = chainRows(n, 4, 0.5, random).map((row) => row.map((z, j) => (j < 3 ? Number(z > 0.3) : z)));
    return { ...toColumns(rows), y: rows.map(([a, , c, d]) => 3 * a + 2 * c + d + 0.5 * random.normal()) };
  }
  const model = await fitRegression(withDummies(500), { target: 'y' });
  const { lower, upper } = await model.predict(withDummies(1000));
  expect(mean(upper.map((end, row) => end - lower[row]))).toBeLessThan(1.35 * (2 * 1.96 * 0.5));
});

test('a copy of the target, holes that give it away, and other units are named', async () => {
  const table = draw(200, 3, 1);
  const warningsOf = async (extra) => (await fitRegression({ ...table, ...extra }, { target: 'y' })).warnings;
  expect(await warningsOf({})).toEqual([]);
  expect(await warningsOf({ V3: table.V3.map((z, row) => (table.y[row] > 2 ? null : z)) })).toMatchObject([
    { code: 'telling-holes', columns: ['V3'] },
  ]);
  const grades = table.y.map((y) => Math.min(3, Math.round(y)));
  expect(await warningsOf({ y: grades, leak: grades })).toMatchObject([{ code: 'near-copy', columns: ['leak'] }]);
  const model = await fitRegression(table, { target: 'y' });
  const { warnings } = await model.predict({ ...table, V1: table.V1.map((z) => 100 + z) });
  expect(warnings).toMatchObject([{ code: 'out-of-range', columns: ['V1'] }]);
});
