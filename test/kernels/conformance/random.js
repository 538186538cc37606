import { expect, test } from 'vitest';
import { withEngine as withCpu } from '../../support/engine.js';
import { largestDifference, normalCdf, pearson } from '../../support/naive.js';
import { times } from '../../support/random.js';

/** Phi(-x) by its asymptotic series. */
const farTail = (x) =>
  (Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI) / x) * (1 - x ** -2 + 3 * x ** -4 - 15 * x ** -6);

export function testNormal({ withEngine, by }) {
  const draws = (count, options) =>
    withEngine(
      async (engine) => (await engine.get(await engine.draw(1, count, { seed: 0, stream: 0, ...options })))[0],
    );

  test('the first draws are the known answer of Philox4x32-10', async () => {
    const digits = by(52, 23);
    const expected = [0xe169c58d6627e8d5n, 0x9b00dbd8bc57ac4cn].map(
      (bits) => (Number(bits >> BigInt(64 - digits)) + 0.5) / 2 ** digits,
    );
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

  test('every device has the streams of the cpu device', async () => {
    const source = { distribution: 'normal', seed: 2 ** 40 + 5, stream: 3 };
    const expected = await withCpu(async (cpu) => cpu.get(await cpu.draw(1, 20001, source)), { threads: 1 });
    expect(largestDifference(await draws(20001, source), expected)).toBeLessThan(by(1e-300, 1e-5));
  });

  test('the quantile inverts the distribution function, far into the tail', () =>
    withEngine(async (engine) => {
      const points = [...times(41, (i) => i / 10 - 3), -9, -11, -12.5];
      const shares = points.map((z) => (z < -8 ? farTail(-z) : normalCdf(z)));
      expect(
        largestDifference(await engine.get(await engine.normalQuantile(await engine.put([shares]))), points),
      ).toBeLessThan(by(1e-6, 3e-6));
    }));

  test('streams and seeds are uncorrelated', async () => {
    const base = await draws(4000, { distribution: 'normal' });
    for (const other of [{ stream: 1 }, { seed: 1 }, { seed: 2 ** 32 }]) {
      expect(Math.abs(pearson(base, await draws(4000, { distribution: 'normal', ...other })))).toBeLessThan(0.05);
    }
  });

  test('the normal distribution function matches its series, and holds in the tail', () =>
    withEngine(async (engine) => {
      const far = by(30, 12.5);
      const points = [-6, -2.3, -0.01, 0, 0.7, 3.9, 9];
      const [values] = await engine.get(await engine.normalCdf(await engine.put([[...points, -far]])));
      expect(largestDifference(values.slice(0, -1), points.map(normalCdf))).toBeLessThan(by(1e-13, 3e-7));
      const asymptotic = farTail(far);
      expect(values.at(-1) / asymptotic).toBeCloseTo(1, by(9, 4));
    }));
}
