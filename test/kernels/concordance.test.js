import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concordance } from '../../kernels/cpu/concordance.js';
import { gridOver } from '../../kernels/cpu/linear/grid.js';
import { rank } from '../../kernels/cpu/ranks.js';
import { withEngine, withWorkspace } from '../support/engine.js';
import { allPairs, kendall, largestDifference, sharedRows } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const PACKINGS = {
  'ranks alone': { signs: false, levelSets: false },
  signs: { signs: true, levelSets: false },
  'level sets': { signs: false, levelSets: true },
};

function mixedColumns(rows, holes, seed) {
  const random = randomSource(seed);
  const common = times(rows, random.normal);
  const shapes = [(z) => z, (z) => -z, (z) => +(z > 0.3), Math.round, (z) => Math.max(z, 0), (z) => Math.round(9 * z)];
  return [...shapes, ...shapes].map((shape, j) =>
    common.map((z) => (j % 4 !== 0 && random.uniform() < holes ? NaN : shape(z + random.normal()))),
  );
}

const tauBy = (packings, columns) =>
  withWorkspace(async (space) => {
    const ranks = await rank(space, gridOver(space.doublesFrom(columns.flat()), columns.length, columns[0].length));
    return Array.from((await concordance(space, ranks, packings)).values.data);
  });

describe.each(Object.entries(PACKINGS))('concordance from %s', (_, packings) => {
  test.each([2, 3, 8, 9, 17, 64, 65, 300])('matches brute force on %i rows', async (rows) => {
    for (const holes of [0, 0.2]) {
      const columns = mixedColumns(rows, holes, rows);
      expect(largestDifference(await tauBy(packings, columns), allPairs(columns, kendall))).toBeLessThan(1e-15);
    }
  });

  test('matches brute force on any doubles', async () => {
    const cell = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, NaN, Infinity));
    const tables = fc.array(fc.tuple(cell, cell, cell), { minLength: 2, maxLength: 80, size: 'max' });
    const property = fc.asyncProperty(tables, async (rows) => {
      const columns = times(3, (j) => rows.map((row) => row[j]));
      expect(largestDifference(await tauBy(packings, columns), allPairs(columns, kendall))).toBeLessThan(1e-15);
    });
    await fc.assert(property, { seed: 1 });
  });
});

test.each([700, 4500])('%i rows with every density of ties match brute force', (rows) =>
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

test.each([16384, 16385, 200000, 300000])('counts do not overflow on %i rows', async (rows) => {
  // A rotation by `shift` rows reverses exactly shift * (rows - shift) pairs.
  const shift = 1000;
  const pairs = (rows * (rows - 1)) / 2;
  const columns = [times(rows, (i) => i), times(rows, (i) => (i + shift) % rows), times(rows, (i) => +(i >= shift))];
  const tau = await tauBy(undefined, columns);
  expect(tau[1]).toBeCloseTo(1 - (2 * shift * (rows - shift)) / pairs, 14);
  expect(tau[2]).toBeCloseTo((shift * (rows - shift)) / pairs, 14);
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
    const values = times(5000, () => Math.round(Math.exp(4 * random.normal())) * 10 ** (random.integer(3) * 100));
    const distinct = [...new Set(values)].toSorted((a, b) => a - b);
    const { tallies } = await engine.rank(await engine.put([[...values, NaN]]));
    expect(Array.from(tallies[0])).toEqual(distinct.map((level) => values.filter((value) => value === level).length));
  }));
