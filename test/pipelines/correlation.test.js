import { describe, expect, test } from 'vitest';
import { CORRELATIONS } from '../../pipelines/correlation/estimators.js';
import { latentCorrelation, simulate } from '../../src/index.js';
import { largestDifference, leastEigenvalue } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';
import { columnsOf, mapColumns } from '../support/tables.js';

const warningOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code);

describe.each(Object.keys(CORRELATIONS))('every correlation: %s', (correlation) => {
  const estimate = async (data, options) => (await latentCorrelation(data, { correlation, ...options })).correlation;

  test('is consistent for normal data with holes', async () => {
    const truth = await simulate({ n: 20_000, p: 5, margins: 'normal', holes: 0.2 });
    expect(largestDifference(await estimate(truth.table), truth.correlation)).toBeLessThan(0.03);
  });

  test('does not depend on the order of rows or columns, or on the sign of all', async () => {
    const { table } = await simulate({ n: 80, p: 7, holes: 0.1 });
    const changed = mapColumns(columnsOf(table), (cells) => cells.toReversed().map((cell) => cell && -cell));
    const reordered = await estimate(changed, { columns: table.names.toReversed() });
    // Winsorised scores rank from one end, so they are symmetric only to about 1 / n. EM visits a row's cells in order.
    const tolerance = { 'normal-scores': 0.03, em: 0.005 }[correlation] ?? 1e-6;
    expect(largestDifference(reordered.to1DArray().toReversed(), await estimate(table))).toBeLessThan(tolerance);
  });

  test.each(correlation === 'em' ? [] : ['clip', 'nearest'])(
    'is repaired by %s when p is far above n',
    async (repair) => {
      const matrix = await estimate((await simulate({ n: 12, p: 60, holes: 0.1 })).table, { repair });
      expect(matrix.isSymmetric()).toBe(true);
      expect(new Set(matrix.diag())).toEqual(new Set([1]));
      expect(leastEigenvalue(matrix.to2DArray())).toBeCloseTo(0.001, 6);
    },
  );

  test('names a duplicated column, and a pair that is never seen together', async () => {
    const x = times(40, (i) => Math.sin(i));
    const half = (parity) => x.map((value, i) => (i % 2 === parity ? value + Math.cos(3 * i) : null));
    const result = await latentCorrelation(
      { x, copy: x, even: half(0), odd: half(1) },
      { correlation, repair: 'none' },
    );
    expect((warningOf(result, 'clamped') ?? warningOf(result, 'near-copy')).columns).toEqual(['x', 'copy']);
    expect(warningOf(result, 'never-together').columns).toEqual(['even', 'odd']);
    expect(result.correlation.get(2, 3)).toBe(0);
  });
});

test('the latent correlation is consistent for every margin, where Pearson is not', async () => {
  const margins = ['mixed', 'capped', 'bounded'];
  const truth = await simulate({ graph: 'block', degree: 6, n: 40_000, p: 7, margins, strength: 0.95, holes: 0.1 });
  const errorOf = async (correlation) =>
    largestDifference((await latentCorrelation(truth.table, { correlation })).correlation, truth.correlation);
  expect(await errorOf('latent')).toBeLessThan(0.015);
  expect(await errorOf('pearson')).toBeGreaterThan(0.2);
});

test('an ordinal column with thousands of levels is nearly continuous', async () => {
  const { table } = await simulate({ n: 20_000, p: 2, margins: ['normal', 'bounded'], strength: 0.95 });
  const estimate = async (type) => (await latentCorrelation(table, { types: { V1: type } })).correlation.get(0, 1);
  expect(await estimate('ordinal')).toBeCloseTo(await estimate('continuous'), 5);
});

test('infinities rank as extremes with a warning, and Pearson refuses them', async () => {
  const data = (high) => ({ x: [1, high, 3, -high, 5], y: [2, 5, 1, 0, 3] });
  const result = await latentCorrelation(data(Infinity));
  expect(result.correlation).toEqual((await latentCorrelation(data(99))).correlation);
  expect(warningOf(result, 'infinite-value').columns).toEqual(['x']);
  await expect(latentCorrelation(data(Infinity), { correlation: 'pearson' })).rejects.toThrow(/infinite values in "x"/);
});

test('the report says how far a repair moved the matrix', async () => {
  const { table } = await simulate({ n: 20, p: 30 });
  const [before, clip, nearest] = await Promise.all(
    ['none', 'clip', 'nearest'].map((repair) => latentCorrelation(table, { repair, shrink: 0 })),
  );
  expect(warningOf(before, 'indefinite').message).toMatch(/least eigenvalue -/);
  expect(clip.repair.leastEigenvalue).toBeCloseTo(leastEigenvalue(before.correlation.to2DArray()), 10);
  expect(clip.repair.largestChange).toBeCloseTo(largestDifference(before.correlation, clip.correlation), 12);
  expect(nearest.repair.distance).toBeLessThan(clip.repair.distance);
});

test('em stays right when values are missing at random given another column, where pairs do not', async () => {
  const truth = await simulate({ n: 8000, p: 4, margins: ['normal', 'skewed', 'ordinal', 'truncated'], strength: 0.9 });
  const random = randomSource(1);
  const driver = truth.table.column('V1');
  const data = mapColumns(columnsOf(truth.table), (cells, j) =>
    cells.map((cell, row) => (j > 0 && random.uniform() < (driver[row] > 0 ? 0.9 : 0.05) ? null : cell)),
  );
  const errorOf = async (correlation) =>
    largestDifference((await latentCorrelation(data, { correlation })).correlation, truth.correlation);
  expect(await errorOf('em')).toBeLessThan(0.04);
  expect(await errorOf('latent')).toBeGreaterThan(0.1);
});

test('em refuses a table with no more rows than columns', async () => {
  const { table } = await simulate({ n: 12, p: 20, margins: 'normal' });
  await expect(latentCorrelation(table, { correlation: 'em' })).rejects.toMatchObject({ code: 'too-few-rows' });
});
