import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concordance } from '../../kernels/cpu/concordance.js';
import { gridOver } from '../../kernels/cpu/linear/grid.js';
import { rank } from '../../kernels/cpu/ranks.js';
import { withWorkspace } from '../support/engine.js';
import { allPairs, kendall, largestDifference } from '../support/naive.js';
import { mixedColumns, times } from '../support/random.js';

const PACKINGS = {
  'ranks alone': { signs: false, levelSets: false },
  signs: { signs: true, levelSets: false },
  'level sets': { signs: false, levelSets: true },
};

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

test.each([16384, 16385, 200000, 300000])('counts do not overflow on %i rows', async (rows) => {
  // A rotation by `shift` rows reverses exactly shift * (rows - shift) pairs.
  const shift = 1000;
  const pairs = (rows * (rows - 1)) / 2;
  const columns = [times(rows, (i) => i), times(rows, (i) => (i + shift) % rows), times(rows, (i) => +(i >= shift))];
  const tau = await tauBy(undefined, columns);
  expect(tau[1]).toBeCloseTo(1 - (2 * shift * (rows - shift)) / pairs, 14);
  expect(tau[2]).toBeCloseTo((shift * (rows - shift)) / pairs, 14);
});
