import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SklarError, evaluateImputer, fitImputer, loadModel, simulate } from '../../../src/index.js';
import { absoluteError, pairsOf, scaledError } from '../../support/imputation.js';
import { randomSource, times } from '../../support/random.js';
import { columnsOf, factorColumns, mean, survey, withHoles } from '../../support/tables.js';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

async function fill({ masked }, options) {
  const imputer = await fitImputer(masked, options);
  return { imputer, filled: columnsOf(await imputer.transform(masked)) };
}

test.each([{}, { batchSize: 200 }, { rank: 1 }])('%j finds the conditional median of a log-normal', async (options) => {
  const random = randomSource(1);
  const x = times(6000, random.normal);
  const y = x.map((value) => (random.uniform() < 0.3 ? null : Math.exp(0.8 * value + 0.6 * random.normal())));
  const imputer = await fitImputer({ x, y }, options);
  const given = [-1.5, 0, 1];
  const guesses = (await imputer.transform({ x: given })).column('y');
  given.forEach((value, row) => expect(Math.log(guesses[row])).toBeCloseTo(0.8 * value, 1));
});

test('every type of column is filled with its own values, better than by the median or the commonest label', async () => {
  const problem = withHoles(survey(1500, 2), 0.2, 2);
  const { imputer, filled } = await fill(problem);
  const types = ['continuous', 'continuous', 'binary', 'ordinal', 'truncated', 'nominal'];
  expect(imputer).toMatchObject({ method: 'full', converged: true, columns: types.map((type) => ({ type })) });
  for (const name of ['height', 'income', 'grade', 'rain'])
    expect(scaledError(problem, filled, [name])).toBeLessThan(0.85);
  const accuracyOf = (name) => mean(pairsOf(problem, filled, name).map(([guess, cell]) => guess === cell));
  expect(accuracyOf('smokes')).toBeGreaterThan(0.72);
  expect(accuracyOf('colour')).toBeGreaterThan(0.52);
  for (const [name, cells] of Object.entries(problem.masked))
    expect(new Set(filled[name]).add(null)).toEqual(new Set(cells));
});

test('a wide table gets the low-rank model at its true rank', async () => {
  const truth = factorColumns({ rows: 200, columns: 120, rank: 3, signal: 0.8 }, randomSource(3));
  const problem = withHoles(truth, 0.5, 3);
  const { imputer, filled } = await fill(problem);
  expect(imputer).toMatchObject({ method: 'low-rank', rank: 3, shrink: null });
  // Known parameters would give about the noise's deviation, 0.447.
  expect(scaledError(problem, filled)).toBeLessThan(0.5);
});

test('a long table gets mini-batches, and a short one a shrinkage that helps', async () => {
  const long = await simulate({ n: 21_000, p: 3, holes: 0.1 });
  expect((await fitImputer(long.table, { local: false })).method).toBe('mini-batch');
  const problem = withHoles(columnsOf((await simulate({ n: 40, p: 15, margins: 'normal' })).table), 0.2, 4);
  const [chosen, slight] = [await fill(problem), await fill(problem, { shrink: 0.001 })];
  expect(chosen.imputer.shrink).toBeGreaterThan(0.05);
  expect(scaledError(problem, chosen.filled)).toBeLessThan(scaledError(problem, slight.filled) - 0.1);
});

test('the local correction is kept for a parabola, and not for a copula', async () => {
  const random = randomSource(5);
  const x = times(1500, random.normal);
  const problem = withHoles({ x, y: x.map((value) => value ** 2 + 0.2 * random.normal()) }, 0.15, 5);
  const [local, plain] = [await fill(problem), await fill(problem, { local: false })];
  expect([local.imputer.local, plain.imputer.local]).toEqual([true, false]);
  expect(scaledError(problem, local.filled, ['y'])).toBeLessThan(0.6 * scaledError(problem, plain.filled, ['y']));
  expect((await fitImputer((await simulate({ n: 1500, p: 6, holes: 0.1 })).table)).local).toBe(false);
});

test('a copy is filled from its original', async () => {
  const { height, income } = survey(500, 6);
  const problem = {
    truth: { copy: height },
    masked: { height, income, copy: height.map((x, i) => (i % 5 ? x : null)) },
  };
  expect(absoluteError(pairsOf(problem, (await fill(problem)).filled, 'copy'))).toBeLessThan(0.03);
});

test('constants and empty rows are filled, and unusable columns are kept and listed', async () => {
  const { height } = survey(60, 7);
  const hole = (cells) => cells.with(3, null);
  const masked = {
    height: hole(height),
    seven: hole(height.map(() => 7)),
    empty: height.map(() => null),
    note: hole(height.map((_, i) => `remark ${i}`)),
  };
  const imputer = await fitImputer(masked);
  const filled = await imputer.transform(masked);
  expect(codesOf(imputer)).toEqual(['empty-column', 'free-text-column']);
  expect(columnsOf(filled)).toEqual({
    ...masked,
    height: height.with(3, expect.closeTo(0, 0)),
    seven: Array(60).fill(7),
  });
  expect(filled.unfilled).toEqual([
    { column: 'empty', rows: times(60, (i) => i) },
    { column: 'note', rows: [3] },
  ]);
  expect(codesOf(filled)).toEqual(['left-missing']);
});

test('new rows may lack columns, and have unseen levels and values out of range', async () => {
  const imputer = await fitImputer(survey(400, 8));
  const filled = await imputer.transform({ colour: 'mauve', height: 99, income: null, id: 'a' });
  expect(codesOf(filled)).toEqual(['absent-column', 'unseen-level', 'out-of-range']);
  expect(filled.toRecords()).toMatchObject([{ colour: 'mauve', height: 99, id: 'a', smokes: 'yes', grade: 5 }]);
  await expect(imputer.transform({ height: 'tall' })).rejects.toThrow(/"height" holds numbers.*row 1 has "tall"/);
  await expect(imputer.transform({ other: 1 })).rejects.toMatchObject({ code: 'unknown-column' });
});

test('an early stop is reported, and options that cannot apply are refused', async () => {
  const { masked } = withHoles(survey(400, 9), 0.5, 9);
  const stopped = await fitImputer(masked, { maxIterations: 1 });
  expect([stopped.converged, codesOf(stopped)]).toEqual([false, ['not-converged']]);
  await expect(fitImputer(masked, { rank: 2, shrink: 0.1 })).rejects.toMatchObject({ code: 'unused-option' });
  await expect(fitImputer(masked, { rank: 8 })).rejects.toThrow(/below the 8 latent columns/);
  const wide = times(4, (i) => times(1100, (j) => Math.sin(i * j + i)));
  await expect(fitImputer(wide, { method: 'full' })).rejects.toMatchObject({ name: 'LimitError' });
});

test('the evaluation finds the error that the correlation implies', async () => {
  const random = randomSource(10);
  const x = times(6000, random.normal);
  const data = { x, y: x.map((value) => 0.8 * value + 0.6 * random.normal()), noise: times(6000, random.normal) };
  const { columns } = await evaluateImputer(data, { coverage: 0.8 });
  // In a tenth of the cases x is hidden too.
  expect(columns[1]).toMatchObject({ ratio: expect.closeTo(0.9 * 0.6 + 0.1, 1), covered: expect.closeTo(0.8, 1) });
  expect(columns[2]).toMatchObject({
    ratio: expect.closeTo(1, 1),
    baseline: expect.closeTo(Math.sqrt(2 / Math.PI), 1),
  });
});

test('any small table is filled without changing a cell, or refused with a reason', async () => {
  const number = fc.oneof(
    fc.integer({ min: -2, max: 2 }),
    fc.double({ noNaN: true }).map((value) => value + 0),
  );
  const columnOf = (rows) =>
    fc.oneof(
      ...[number, fc.constantFrom('a', 'b', 'c', 'd')].map((cell) =>
        fc.array(fc.option(cell, { freq: 4 }), { minLength: rows, maxLength: rows }),
      ),
    );
  const tables = fc
    .integer({ min: 3, max: 30 })
    .chain((rows) => fc.array(columnOf(rows), { minLength: 1, maxLength: 5 }));
  let fitted = 0;
  const property = fc.asyncProperty(
    tables,
    fc.constantFrom('auto', 'mini-batch', 'low-rank'),
    async (columns, method) => {
      const data = Object.fromEntries(columns.map((cells, j) => [`c${j}`, cells]));
      const imputer = await fitImputer(data, { method }).catch(
        (error) => void expect(error).toBeInstanceOf(SklarError),
      );
      if (imputer === undefined) return;
      fitted++;
      const loaded = await loadModel(JSON.parse(JSON.stringify(imputer)));
      const filled = await loaded.transform(data);
      for (const { name } of imputer.columns) {
        const seen = data[name].filter((cell) => cell !== null);
        filled
          .column(name)
          .forEach((cell, row) => expect(data[name][row] === null ? seen : [data[name][row]]).toContain(cell));
      }
      for (const { reliability } of (await loaded.intervals(data)).cells)
        expect(reliability >= 0 && reliability <= 1).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
  expect(fitted).toBeGreaterThan(120);
});

test('cells come back in the form in which they were given', async () => {
  const records = times(30, (i) => ({ id: 2n ** 60n + BigInt(i), code: `00${i % 3}`, isLow: i % 3 === 0 }));
  const imputer = await fitImputer(records, { drop: ['id'] });
  const filled = await imputer.transform([...records, { id: 1n, code: null, isLow: true }]);
  expect(filled.toRecords().slice(-2)).toEqual([
    { id: '1152921504606847005', code: '002', isLow: false },
    { id: 1, code: '000', isLow: true },
  ]);
  expect((await imputer.transform({ code: '002', isLow: null })).column('isLow')).toEqual([false]);
});
