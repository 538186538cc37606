import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { fitRegression } from '../../../src/index.js';
import { linearRows, shiftCells } from '../../support/corruption.js';
import { toColumns } from '../../support/designs.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns, mean, survey } from '../../support/tables.js';

const [SIZE, COUNT] = [30, 4];
const TRUE_COLUMNS = ['V1', 'V2', 'V3', 'V4'];
const random = randomSource(1);
const draw = (n) => linearRows({ n, p: SIZE, count: COUNT }, random);
const spoilt = toColumns(shiftCells(draw(250), 0.06, random));
const { V31: truth, ...fresh } = toColumns(draw(1000));
const fit = (table, options) => fitRegression(table, { target: 'V31', folds: 3, ...options });

async function errorOf(model, rows = fresh) {
  const { predictions } = await model.predict(rows);
  return Math.sqrt(mean(predictions.map((guess, row) => (guess - truth[row]) ** 2)));
}

const [plain, latent] = [await fit(spoilt, { method: 'robust-lasso', correlation: 'pearson' }), await fit(spoilt)];

describe.each(['robust-lasso', 'hard-thresholding'])('%s on corrupted cells', async (method) => {
  const model = await fit(spoilt, { method });

  test('it finds the columns, and comes near the noise of 1 where the lassos do not', async () => {
    expect(model.selected.slice(0, COUNT).toSorted()).toEqual(TRUE_COLUMNS);
    expect(model.warnings.map(({ code }) => code)).toEqual(['wild-cells']);
    const error = await errorOf(model);
    expect(error).toBeLessThan(1.15);
    expect(error).toBeLessThan(0.7 * (await errorOf(plain)));
    expect(error).toBeLessThan(0.9 * (await errorOf(latent)));
  });

  test.each([0, 0.3])('its intervals cover sound targets, with a share of %d holes', async (share) => {
    const { lower, upper } = await model.predict(hideAtRandom(fresh, share, randomSource(2)), { coverage: 0.8 });
    expect(Math.abs(mean(truth.map((value, row) => lower[row] <= value && value <= upper[row])) - 0.8)).toBeLessThan(
      0.07,
    );
  });

  test('a wild cell of a new row counts as a hole, and is named', async () => {
    const record = mapColumns(fresh, (cells) => cells[0]);
    const [wild, hole] = [await model.predict({ ...record, V2: 1e9 }), await model.predict({ ...record, V2: null })];
    expect([wild.predictions, wild.upper]).toEqual([hole.predictions, hole.upper]);
    expect(wild.warnings).toMatchObject([{ code: 'wild-cells', columns: ['V2'] }]);
  });

  test('units do not matter', async () => {
    const inOtherUnits = (table) => mapColumns(table, (cells, j) => cells.map((cell) => 10 ** (j % 7) * (cell + j)));
    const { predictions } = await (await fit(inOtherUnits(spoilt), { method })).predict(inOtherUnits(fresh));
    const expected = (await model.predict(fresh)).predictions;
    expect(mean(predictions.map((guess, row) => Math.abs(guess / 100 - SIZE - expected[row])))).toBeLessThan(1e-3);
  });
});

test.each(['trimmed', 'gmad', 'latent'])(
  'robust-lasso beats the plain lasso on the %s correlation too',
  async (correlation) =>
    expect(await errorOf(await fit(spoilt, { method: 'robust-lasso', correlation }))).toBeLessThan(
      0.9 * (await errorOf(plain)),
    ),
);

test.each([
  { method: 'robust-lasso', bound: 50 },
  { method: 'hard-thresholding', nonzeros: 3 },
])("%j on Pearson's correlations is least squares", async (options) => {
  const rows = linearRows({ n: 3000, p: 3, count: 2, correlation: 0.5 }, randomSource(3));
  const exact = solve(new Matrix(rows.map((row) => row.with(3, 1))), Matrix.columnVector(rows.map((row) => row[3])));
  const model = await fit(toColumns(rows), { target: 'V4', correlation: 'pearson', ...options });
  // The second row lies far outside the training range.
  const { predictions } = await model.predict({ V1: [0, 10], V2: [0, 0], V3: [0, 0] });
  expect(model).toMatchObject(options);
  expect(predictions[0]).toBeCloseTo(exact.get(3, 0), 1);
  expect((predictions[1] - predictions[0]) / 10).toBeCloseTo(exact.get(0, 0), 1);
});

test('labels and two-valued columns act by their value, and a column without a scale is named', async () => {
  const { normal, uniform, integer } = randomSource(4);
  const records = times(400, () => {
    const [x, flag, kind] = [normal(), Number(uniform() < 0.2), 'abc'[integer(3)]];
    return { x, flag, kind, rare: Math.max(1.8, normal()), y: x + 3 * flag + 2 * (kind === 'b') + 0.3 * normal() };
  });
  const model = await fit(records, { target: 'y', method: 'robust-lasso' });
  const { predictions } = await model.predict({ x: [0, 0, 0], flag: [0, 1, 0], kind: ['a', 'a', 'b'] });
  [0, 3, 2].forEach((expected, row) => expect(Math.abs(predictions[row] - expected)).toBeLessThan(0.25));
  expect(model.warnings).toMatchObject([{ code: 'zero-scale', columns: ['rare'] }]);
});

test.each([
  [{ correlation: 'gmad' }, 'bad-option', /robust-lasso or hard-thresholding/],
  [{ method: 'robust-lasso', lambda: 0.1 }, 'unused-option', /`bound`/],
  [{ method: 'robust-lasso', nonzeros: 2 }, 'unused-option', /hard-thresholding/],
  [{ method: 'hard-thresholding', quantile: 0.5 }, 'unused-option', /gmad or gqne/],
  [{ method: 'robust-lasso', target: 'tied' }, 'zero-scale', /"tied" is 0 in 30 of 40 rows/],
])('%j is refused', (options, code, reason) =>
  expect(
    fit({ ...survey(40, 1), tied: times(40, (row) => Math.max(0, row - 29)) }, { target: 'height', ...options }),
  ).rejects.toMatchObject({ code, message: expect.stringMatching(reason) }),
);
