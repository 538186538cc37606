import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CONTINUOUS, approximateTau, discreteTau, marginAt } from '../../support/bridge.js';
import { times } from '../../support/random.js';

export function testBridges({ withEngine, by }) {
  const invert = (first, second, tau) =>
    withEngine(async (engine) => {
      const matrix = await engine.put([
        [1, tau],
        [tau, 1],
      ]);
      const { values } = await engine.invertBridges(matrix, [first, second], 0.999);
      return (await engine.get(values))[0][1];
    });

  const CORRELATIONS = [-0.995, -0.9, -0.7, -0.3, 0.01, 0.45, 0.59, 0.61, 0.84, 0.86, 0.95, 0.998];

  test.each(CORRELATIONS)('closed forms are inverted at r = %d', async (r) => {
    const half = marginAt([0]);
    const halfTruncated = marginAt([0], 1);
    const arcsine = (x) => Math.asin(x) / Math.PI;
    expect(await invert(CONTINUOUS, CONTINUOUS, 2 * arcsine(r))).toBeCloseTo(r, by(12, 6));
    expect(await invert(half, half, arcsine(r))).toBeCloseTo(r, by(6, 4.5));
    expect(await invert(half, CONTINUOUS, 2 * arcsine(r / Math.SQRT2))).toBeCloseTo(r, by(6, 4.5));
    expect(await invert(halfTruncated, CONTINUOUS, arcsine(r) + arcsine(r / Math.SQRT2))).toBeCloseTo(r, by(6, 4.5));
  });

  test('discrete margins are inverted wherever the bridge is not flat', async () => {
    const cuts = fc.uniqueArray(fc.integer({ min: -25, max: 25 }), { minLength: 1, maxLength: 7 });
    const margins = cuts.map((tenths) => marginAt(tenths.toSorted((a, b) => a - b).map((cut) => cut / 10)));
    const property = fc.asyncProperty(margins, margins, fc.constantFrom(...CORRELATIONS), async (a, b, r) => {
      const tau = discreteTau(a.shares, b.shares, r);
      fc.pre(discreteTau(a.shares, b.shares, r + 1e-4) - tau > 1e-6);
      expect(Math.abs((await invert(a, b, tau)) - r)).toBeLessThan(by(1e-6, 2e-5));
    });
    await fc.assert(property, { seed: 2, numRuns: by(150, 30) });
  });

  test.each([-0.93, 0.7, 0.97])('a count with 60 levels is inverted at r = %d', async (r) => {
    const many = marginAt(times(59, (i) => Math.sqrt(i) / 2 - 1.2));
    const few = marginAt([-0.5, 0.1, 0.9]);
    expect(await invert(many, few, discreteTau(many.shares, few.shares, r))).toBeCloseTo(r, by(6, 4.5));
  });

  const TRUNCATED = { lower: marginAt([-0.2], 1), upper: marginAt([0.6], 0), twoSided: marginAt([-0.7, 0.9], 1) };
  const PARTNERS = { continuous: CONTINUOUS, ordinal: marginAt([-0.4, 0.5]), twoSided: marginAt([-1, 0.4], 1) };

  test.each(Object.keys(TRUNCATED).flatMap((side) => Object.keys(PARTNERS).map((partner) => [side, partner])))(
    '%s truncation against %s matches quadrature',
    async (side, partner) => {
      for (const r of [-0.9, 0.4, 0.75]) {
        const tau = approximateTau(TRUNCATED[side], PARTNERS[partner], r);
        expect(Math.abs((await invert(TRUNCATED[side], PARTNERS[partner], tau)) - r)).toBeLessThan(1e-4);
      }
    },
  );

  test('a tau that the margins cannot reach is clamped', async () => {
    const limit = by(0.999, Math.fround(0.999));
    expect(await invert(marginAt([1.5]), marginAt([-1]), 0.2)).toBe(limit);
    expect(await invert(marginAt([1.5]), CONTINUOUS, -0.2)).toBe(-limit);
    expect(await invert(CONTINUOUS, CONTINUOUS, 1)).toBe(limit);
  });

  test('every pair of a wide matrix gets its own margins', () =>
    withEngine(async (engine) => {
      const margins = times(19, (j) => marginAt(times(1 + (j % 3), (level) => 0.05 * j - 0.8 + 0.5 * level)));
      const truth = (j, k) => 0.9 * Math.cos(j * k + j + k);
      const tau = margins.map((a, j) => margins.map((b, k) => discreteTau(a.shares, b.shares, truth(j, k))));
      const values = await engine.get((await engine.invertBridges(await engine.put(tau), margins, 0.999)).values);
      values.forEach((row, j) => row.forEach((value, k) => expect(value).toBeCloseTo(j === k ? 1 : truth(j, k), 4)));
    }));

  test('noise factors have their closed forms', () =>
    withEngine(async (engine) => {
      const zero = await engine.put(times(2, () => [0, 0]));
      const { noise } = await engine.invertBridges(zero, [CONTINUOUS, marginAt([0])], 0.999);
      expect(noise[0]).toBeCloseTo(Math.PI / 3, 10);
      expect(noise[1]).toBeCloseTo(Math.PI / 2, 10);
    }));
}
