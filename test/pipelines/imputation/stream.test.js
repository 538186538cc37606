import { expect, test } from 'vitest';
import { thresholdAt } from '../../../pipelines/imputation/stream/changes.js';
import { fitStreamImputer, loadModel } from '../../../src/index.js';
import { sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { mean, sliceRows, survey, withHoles } from '../../support/tables.js';

const saved = (model) => JSON.parse(JSON.stringify(model));

/** y follows x with the given slope, at a level that the copula cannot see. */
function pairs(rows, slope, level, seed) {
  const random = randomSource(seed);
  return times(rows, random.normal).map((x) => ({
    x,
    y: level + slope * x + Math.sqrt(1 - slope ** 2) * random.normal(),
    other: random.uniform() < 0.2 ? null : random.integer(4),
  }));
}

test('a stream follows a change of dependence and of level, in fixed memory', async () => {
  const stream = await fitStreamImputer(pairs(100, 0.9, 0, 1));
  const guess = async () => (await stream.transform({ x: 1 })).column('y')[0];
  await stream.push(pairs(400, 0.9, 0, 2));
  const [before, size] = [await guess(), JSON.stringify(stream).length];
  await stream.push(pairs(2000, -0.9, 10, 3));
  expect(Math.abs(before - 0.9)).toBeLessThan(0.25);
  expect(Math.abs((await guess()) - 9.1)).toBeLessThan(0.25);
  expect(stream.n).toBe(2500);
  expect(JSON.stringify(stream).length).toBeLessThan(1.05 * size);
});

test('the result does not depend on how rows are split over calls, or on saving between them', async () => {
  const { masked } = withHoles(survey(260, 4), 0.2, 4);
  const start = () =>
    fitStreamImputer(sliceRows(masked, 0, 60), { window: 50, step: 0.9, batchSize: 25, detectChanges: true });
  const whole = await start();
  const expected = await whole.push(sliceRows(masked, 60));
  let stream = await start();
  const parts = [];
  for (const [first, end] of [
    [60, 61],
    [61, 133],
    [133, 135],
    [135, 260],
  ]) {
    parts.push(await stream.push(sliceRows(masked, first, end)));
    stream = await loadModel(saved(stream));
  }
  expect(parts.flatMap((part) => part.toRecords())).toEqual(expected.toRecords());
  expect(expected.tests.length).toBeGreaterThan(0);
  expect(parts.flatMap(({ tests }) => tests)).toEqual(expected.tests);
  expect(saved(stream)).toEqual(saved(whole));
});

test('with decay, late values of a random walk are forecast far better than by the window', async () => {
  const random = randomSource(5);
  let level = 0;
  const days = times(200, () => ({ walk: (level += random.normal()), noise: random.normal() }));
  const errorWith = async (decay) => {
    const stream = await fitStreamImputer(days.slice(0, 30), { decay, window: 30 });
    const errors = [];
    for (const day of days.slice(30)) {
      errors.push(((await stream.transform({ ...day, walk: null })).column('walk')[0] - day.walk) ** 2);
      await stream.push(day);
    }
    return mean(errors);
  };
  expect(await errorWith(0.01)).toBeLessThan(1.3);
  expect(await errorWith(1)).toBeGreaterThan(4);
});

test('a failed call leaves the stream as it was', async () => {
  const stream = await fitStreamImputer(pairs(50, 0.5, 0, 6));
  const before = saved(stream);
  await expect(stream.push([...pairs(80, 0.5, 0, 7), { x: 'oops' }])).rejects.toMatchObject({ code: 'typo' });
  expect(saved(stream)).toEqual(before);
});

test('a change of dependence raises one alarm, and p-values before it are near uniform', async () => {
  const stream = await fitStreamImputer(pairs(100, 0.8, 0, 8), { detectChanges: true });
  const { tests } = await stream.push([...pairs(6000, 0.8, 0, 9), ...pairs(1500, -0.5, 0, 10)]);
  expect(tests.filter(({ isChange }) => isChange).map(({ rows }) => rows)).toEqual([6140]);
  const quiet = tests.filter(({ rows }) => rows <= 6100);
  expect(Math.abs(mean(quiet.map(({ pValue }) => pValue < 0.5)) - 0.5)).toBeLessThan(0.13);
  expect(mean(quiet.map(({ pValue }) => pValue < 0.05))).toBeLessThan(0.1);
});

test('the thresholds never spend more than the rate for each alarm', () => {
  for (const alarms of [[], [3], [3, 4, 500]]) {
    const spent = sum(
      times(20_000, (t) =>
        thresholdAt(
          t + 1,
          alarms.filter((alarm) => alarm <= t),
          0.05,
        ),
      ),
    );
    expect(spent).toBeLessThanOrEqual(0.05 * Math.max(1, alarms.length));
    expect(spent).toBeGreaterThan(0.01 * Math.max(0.5, alarms.length));
  }
});
