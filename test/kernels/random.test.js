import { expect, test } from 'vitest';
import { withEngine } from '../support/engine.js';
import { largestDifference, normalCdf, pearson } from '../support/naive.js';

const draws = (count, options) =>
  withEngine(async (engine) => (await engine.get(await engine.draw(1, count, { seed: 0, stream: 0, ...options })))[0]);

test('the first draws are the known answer of Philox4x32-10', async () => {
  const expected = [0xe169c58d6627e8d5n, 0x9b00dbd8bc57ac4cn].map((bits) => (Number(bits >> 12n) + 0.5) / 2 ** 52);
  expect(await draws(2, { distribution: 'uniform' })).toEqual(expected);
});

test('normal draws pass a Kolmogorov test', async () => {
  const count = 50001;
  const values = await draws(count, { distribution: 'normal', seed: 4 });
  for (const z of [-3, -1.5, -0.5, 0, 1, 2]) {
    expect(Math.abs(values.filter((value) => value < z).length / count - normalCdf(z))).toBeLessThan(
      1.63 / Math.sqrt(count),
    );
  }
});

test('streams and seeds are uncorrelated', async () => {
  const base = await draws(4000, { distribution: 'normal' });
  for (const other of [{ stream: 1 }, { seed: 1 }, { seed: 2 ** 32 }]) {
    expect(Math.abs(pearson(base, await draws(4000, { distribution: 'normal', ...other })))).toBeLessThan(0.05);
  }
});

test('the normal distribution function matches its series, and holds in the tail', () =>
  withEngine(async (engine) => {
    const points = [-6, -2.3, -0.01, 0, 0.7, 3.9, 9];
    const [values] = await engine.get(await engine.normalCdf(await engine.put([[...points, -30]])));
    expect(largestDifference(values.slice(0, -1), points.map(normalCdf))).toBeLessThan(1e-13);
    const asymptotic = (Math.exp(-450) / Math.sqrt(2 * Math.PI) / 30) * (1 - 1 / 30 ** 2 + 3 / 30 ** 4 - 15 / 30 ** 6);
    expect(values.at(-1) / asymptotic).toBeCloseTo(1, 9);
  }));
