import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allPairs, kendall, largestDifference, sharedRows } from '../../support/naive.js';
import { mixedColumns, randomSource, times } from '../../support/random.js';

export function testConcordance({ withEngine, by }) {
  const tauOf = (columns) =>
    withEngine(async (engine) =>
      engine.get((await engine.concordance(await engine.rank(await engine.put(columns)))).values),
    );

  test.each([2, 3, 32, 33, 64, 130])('tau is exact on %i rows', async (rows) => {
    for (const columns of [
      mixedColumns(rows, 0, rows).slice(0, 2),
      mixedColumns(rows, 0, rows),
      mixedColumns(rows, 0.2, rows),
    ]) {
      expect(largestDifference(await tauOf(columns), allPairs(columns, kendall))).toBeLessThan(1e-15);
    }
  });

  test('tau is exact on any doubles', async () => {
    const cell = fc.oneof(
      fc.double(),
      fc.constantFrom(0, -0, 1, 1 + 2 ** -52, 1 + 2 ** -30, -1, -1 - 2 ** -52, NaN, Infinity, -Infinity),
    );
    const tables = fc.array(fc.tuple(cell, cell, cell), { minLength: 2, maxLength: 60, size: 'max' });
    const property = fc.asyncProperty(tables, async (rows) => {
      const columns = times(3, (j) => rows.map((row) => row[j]));
      expect(largestDifference(await tauOf(columns), allPairs(columns, kendall))).toBeLessThan(1e-15);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test.each(by([700, 4500], [600]))('%i rows with every density of ties match brute force', (rows) =>
    withEngine(async (engine) => {
      const random = randomSource(11);
      const common = times(rows, random.normal);
      const rounded = (steps, holes) =>
        common.map((z) => (random.uniform() < holes ? NaN : Math.round(steps * (z + random.normal()))));
      const columns = [
        [1e9, 0],
        [1e9, 0.1],
        [3000, 0],
        [1000, 0.1],
        [300, 0.1],
        [20, 0],
        [4, 0],
        [1.5, 0.1],
      ].map((shape) => rounded(...shape));
      columns.push(
        columns[0].map((value) => Math.max(value, 0)),
        columns[1].map((value) => +(value > 0)),
        columns[2].map((value) => Math.max(value, -6000)),
      );
      const { values } = await engine.concordance(await engine.rank(await engine.put(columns)));
      expect(largestDifference(await engine.get(values), allPairs(columns, kendall))).toBeLessThan(1e-15);
    }),
  );

  test('counts stay exact past what float32 holds', async () => {
    const rows = 5800;
    const columns = [times(rows, (i) => i), times(rows, (i) => (i === 3 ? 0.5 : i)), times(rows, (i) => -(i >> 1))];
    const pairs = (rows * (rows - 1)) / 2;
    const [first] = await tauOf(columns);
    expect(pairs).toBeGreaterThan(2 ** 24);
    expect(first).toEqual([1, (pairs - 4) / pairs, (rows / 2 - pairs) / pairs]);
  });

  test('shared rows are counted, across tiles', () =>
    withEngine(async (engine) => {
      const columns = times(7, (seed) => mixedColumns(40, 0.3, seed)).flat();
      const { values, shared } = await engine.concordance(await engine.rank(await engine.put(columns)));
      expect(largestDifference(await engine.get(values), allPairs(columns, kendall))).toBeLessThan(1e-15);
      expect(await engine.get(shared)).toEqual(columns.map((x) => columns.map((y) => sharedRows(x, y)[0].length)));
    }));

  test('tallies count each distinct value in ascending order', () =>
    withEngine(async (engine) => {
      const random = randomSource(5);
      const values = times(
        by(5000, 1700),
        () => Math.round(Math.exp(4 * random.normal())) * 10 ** (random.integer(3) * 100),
      );
      const distinct = [...new Set(values)].toSorted((a, b) => a - b);
      const { tallies } = await engine.rank(await engine.put([[...values, NaN]]));
      expect(Array.from(tallies[0])).toEqual(distinct.map((level) => values.filter((value) => value === level).length));
    }));
}
