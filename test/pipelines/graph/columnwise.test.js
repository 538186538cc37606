import { inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { fitGraph, readTable, simulate } from '../../../src/index.js';
import { chainRows, square, toColumns } from '../../support/designs.js';
import { largestDifference, sum } from '../../support/naive.js';
import { randomSource } from '../../support/random.js';
import { hideAtRandom } from '../../support/tables.js';

const { table } = await simulate({ graph: 'random', n: 200, p: 10, margins: 'normal' });
const keysOf = ({ edges }) => edges.map(({ source, target }) => `${source} ${target}`);

describe.each(['neighbourhood', 'clime'])('%s', (method) => {
  test('is the inverse without a penalty', async () => {
    const { precision, correlation } = await fitGraph(table, { method, lambda: 0, tolerance: 1e-10 });
    expect(largestDifference(precision.to2DArray(), inverse(correlation).to2DArray())).toBeLessThan(1e-8);
  });

  test('starts its path at the least penalty without edges', async () => {
    const [{ lambda, edgeCount }] = (await fitGraph(table, { method, select: 'ebic' })).path;
    expect(edgeCount).toBe(0);
    expect((await fitGraph(table, { method, lambda: 0.995 * lambda })).edges).toHaveLength(1);
  });

  test('names a penalty that is too small for an indefinite or singular matrix', async () => {
    const matrix = square(3, (j, k) => (j === k ? 1 : method === 'clime' ? -0.5 : -0.9));
    const fit = fitGraph(matrix, { method, matrix: true, n: 50, repair: 'none', lambda: 0.01 });
    await expect(fit).rejects.toMatchObject({
      code: 'no-solution',
      message: expect.stringContaining('larger penalty'),
    });
  });
});

test('two columns have their closed forms', async () => {
  const pair = (method) =>
    fitGraph(
      square(2, (j, k) => (j === k ? 1 : 0.6)),
      { method, matrix: true, n: 50, shrink: 0, lambda: 0.1 },
    );
  expect((await pair('neighbourhood')).edges[0].weight).toBeCloseTo(0.5, 6);
  // Both constraints are tight: a + 0.6 b = 0.9 and 0.6 a + b = 0.1.
  expect([...(await pair('clime')).precision.data.subarray(0, 2)]).toEqual([
    expect.closeTo(0.84 / 0.64, 9),
    expect.closeTo(-0.44 / 0.64, 9),
  ]);
});

test('the AND rule keeps some of the edges of the OR rule', async () => {
  const fit = async (rule) => keysOf(await fitGraph(table, { method: 'neighbourhood', rule, lambda: 0.08 }));
  const [both, either] = [await fit('and'), await fit('or')];
  expect(either).toEqual(expect.arrayContaining(both));
  expect(both.length).toBeLessThan(either.length);
});

test('ebic takes half the log pseudo-likelihood', async () => {
  const { path, precision, edges } = await fitGraph(table, { method: 'neighbourhood', select: 'ebic', gamma: 0 });
  const misfit = sum(precision.diag().map((entry) => 1 - Math.log(entry))) / 2;
  expect(Math.min(...path.map(({ score }) => score))).toBeCloseTo(200 * misfit + edges.length * Math.log(200), 6);
});

test('clime walks its whole path among near copies, and with few rows', async () => {
  const cars = await readTable('node_modules/vega-datasets/data/cars.json');
  const { edges, warnings } = await fitGraph(cars, { method: 'clime' });
  expect(edges.length).toBeGreaterThan(4);
  expect(warnings.map(({ code }) => code)).not.toContain('path-cut-short');
  const wide = toColumns(chainRows(20, 40, 0.8, randomSource(1)));
  expect((await fitGraph(wide, { method: 'clime' })).edges.length).toBeGreaterThan(10);
});

test.each([1, 2, 3, 4])('holes in a strong chain draw no cycles (seed %i)', async (seed) => {
  const random = randomSource(seed);
  const holed = hideAtRandom(toColumns(chainRows(1000, 20, 0.95, random)), 0.2, random);
  const { edges } = await fitGraph(holed, { method: 'clime' });
  expect(edges.length).toBeLessThanOrEqual(21);
  expect(edges.filter(({ source, target }) => target.slice(1) - source.slice(1) === 1)).toHaveLength(19);
});
