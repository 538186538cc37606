import { expect, test } from 'vitest';
import { testEllipticity } from '../../pipelines/correlation/ellipticity.js';
import { viewEllipticity } from '../../src/views/ellipticity.js';
import { studentRows } from '../support/contamination.js';
import { chainRows, toColumns } from '../support/designs.js';
import { pearson, sharedRows, sum } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const warningOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code);
const chain = (n, p, r = 0.5) => chainRows(n, p, r, randomSource(1));

function standardise(values) {
  const centred = values.map((value) => value - sum(values) / values.length);
  return centred.map((value) => value / Math.hypot(...centred));
}

/** By integrating the density of its root, which has no pole. */
function chiSquaredTail(statistic, freedom) {
  const area = (from) =>
    sum(times(8000, (i) => from + (i + 0.5) / 500).map((x) => x ** (freedom - 1) * Math.exp((-x * x) / 2)));
  return area(Math.sqrt(statistic)) / area(0);
}

function naivePValue(first, second) {
  const [x, y] = sharedRows(first, second).map(standardise);
  const [r, bins] = [pearson(x, y), Math.floor(Math.sqrt(x.length))];
  const angles = x.map((z, i) => Math.atan((z + y[i]) / Math.sqrt(1 + r) / (Math.abs(z - y[i]) / Math.sqrt(1 - r))));
  const counts = times(
    bins,
    (bin) => angles.filter((angle) => Math.floor(bins * (0.5 + angle / Math.PI)) === bin).length,
  );
  return chiSquaredTail(sum(counts.map((count) => (count - x.length / bins) ** 2)) / (x.length / bins), bins - 1);
}

test('the p-values are those of the angles, with the step-down correction', async () => {
  const rows = chain(110, 3).map(([x, y, z], i) => [Math.exp(x), 100 * Math.exp(y / 2), i % 7 ? z : NaN]);
  const columns = Object.values(toColumns(rows));
  const pairs = [
    [0, 1],
    [0, 2],
    [1, 2],
  ]
    .map(([j, k]) => ({ j, k, raw: naivePValue(columns[j], columns[k]) }))
    .toSorted((a, b) => a.raw - b.raw);
  const { pValues, pValue } = await testEllipticity(rows);
  let adjusted = 0;
  for (const [place, { j, k, raw }] of pairs.entries()) {
    adjusted = Math.max(adjusted, 1 - (1 - raw) ** (3 - place));
    expect(pValues.get(j, k) / adjusted).toBeCloseTo(1, 3);
  }
  expect(pValue).toBe(pValues.get(pairs[0].k, pairs[0].j));
});

test('screening keeps normal columns, and drops both columns of a pair that is not elliptical', async () => {
  expect(await testEllipticity(chain(200, 15))).toMatchObject({ tested: 105, rejected: 0, dropped: [], warnings: [] });
  // Each column is normal and each pair is uncorrelated, but the last two lie on a cross.
  const result = await testEllipticity(chain(200, 4, 0).map(([x, y, z, w]) => [x, y, z, Math.sign(w) * z]));
  expect(result).toMatchObject({ rejected: 1, kept: ['V1', 'V2'], dropped: ['V3', 'V4'] });
  const view = viewEllipticity(result);
  expect(view.summary('').join('\n')).toMatch(/rejected for 1 of 6 pairs.*drops 2 columns.*keeps V1, V2/s);
  expect(view.rows().at(-1)).toEqual(['V4', 'false', 1, result.pValue, 'V3']);
});

test('it warns of tails without a fourth moment, and of pairs that it cannot test', async () => {
  const heavy = await testEllipticity(studentRows(chain(300, 2), 1, randomSource(2)));
  expect(warningOf(heavy, 'heavy-tails').columns).toEqual(['V1', 'V2']);
  const copied = await testEllipticity(chain(50, 2).map(([x, y]) => ({ x, y, copy: 2 * x })));
  expect(warningOf(copied, 'untested-pairs').columns).toEqual(['x', 'copy']);
  expect([copied.tested, copied.pValues.get('x', 'copy')]).toEqual([2, 1]);
});

test('it refuses too few rows and infinite values', async () => {
  await expect(testEllipticity(chain(24, 3))).rejects.toThrow(/shares 25 rows/);
  await expect(testEllipticity([...chain(40, 2), [0, Infinity]])).rejects.toThrow(/infinite values in "V2"/);
});
