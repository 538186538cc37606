// The parts of the cpu device's mutual information that the contract hides, and its distribution under independence.
import { describe, expect, test } from 'vitest';
import { isRarerThan, normalEquivalent, spectrumOf } from '../../kernels/chi-squares.js';
import { copulaOf, copulaSpectra } from '../../kernels/copula.js';
import { information } from '../../kernels/cpu/information.js';
import { gridOver } from '../../kernels/cpu/linear/grid.js';
import { withEngine, withWorkspace } from '../support/engine.js';
import { naiveInformationMatrix } from '../support/information.js';
import { largestDifference, normalCdf } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';
import { mean } from '../support/tables.js';
import { planFor, unitColumns } from './conformance/information.js';

const measure = (columns, plan, settings) =>
  withEngine(
    async (engine) => engine.get((await engine.information(await engine.put(columns), plan)).values),
    settings,
  );

describe('on the cpu device', () => {
  test('the result is the same for any panels and threads', async () => {
    const [n, p] = [60, 41];
    const [columns, plan] = [unitColumns(n, p, 0.1, 2), planFor('medium', 12, p)];
    const whole = await measure(columns, plan, { threads: 1 });
    expect(await measure(columns, plan, { threads: 2 })).toEqual(whole);
    for (const panelBytes of [1, 2e5]) {
      const inPanels = await withWorkspace(async (space) => {
        const { values } = await information(
          space,
          gridOver(space.doublesFrom(columns.flat()), p, n),
          plan,
          panelBytes,
        );
        return Array.from(values.data);
      });
      expect(inPanels).toEqual(whole.flat());
    }
  });

  test('margins on shared observations hold over several runs', async () => {
    const [columns, plan] = [unitColumns(1100, 3, 0.3, 3), planFor('medium', 6, 3)];
    expect(largestDifference(await measure(columns, plan), naiveInformationMatrix(columns, plan))).toBeLessThan(2e-5);
  });

  test('single precision does not drift over long tied columns', async () => {
    const columns = unitColumns(40, 3, 0, 4).map((values) => values.map((value) => Math.round(2 * value) / 2));
    const plan = { ...planFor('reflected', 8, 3), bandwidths: new Float64Array(3).fill(0.4) };
    const repeated = columns.map((values) => times(200_000, (i) => values[i % 40]));
    expect(largestDifference(await measure(repeated, plan), naiveInformationMatrix(columns, plan))).toBeLessThan(2e-6);
  });
});

describe('under independence', () => {
  test('the copula has mid-ranks, and keeps holes', () => {
    expect([...copulaOf(Float64Array.of(5, NaN, -0, Infinity, 0))]).toEqual([5 / 8, NaN, 2 / 8, 7 / 8, 2 / 8]);
  });

  test.each([
    ['continuous', (z) => z],
    ['zero-inflated', (z) => Math.max(z, 0)],
    ['binary', (z) => Number(z > 0.5)],
  ])('the spectra give the mean and the variance for %s columns', (_, shape) =>
    withEngine(async (engine) => {
      const [n, p, gridSize, bandwidth] = [400, 80, 12, 0.25];
      const random = randomSource(5);
      const data = await engine.put(times(p, () => copulaOf(Float64Array.from(times(n, random.normal), shape))));
      const { tallies } = await engine.rank(data);
      const spectra = (await copulaSpectra(engine.host, tallies, gridSize, bandwidth, async () => {})).map(spectrumOf);
      const plan = {
        kernel: 'reflected',
        gridSize,
        bandwidths: new Float64Array(p).fill(bandwidth),
        marginalBandwidths: null,
      };
      const matrix = await engine.get((await engine.information(data, plan)).values);
      const standardised = spectra.flatMap((a, j) =>
        spectra
          .slice(0, j)
          .map((b, k) => (2 * (n - 1) * matrix[j][k] - a.sum * b.sum) / (Math.SQRT2 * a.norm * b.norm)),
      );
      // Three standard errors of 3,160 chi-squares of one degree.
      expect(Math.abs(mean(standardised))).toBeLessThan(0.055);
      expect(Math.abs(mean(standardised.map((z) => z * z)) - 1)).toBeLessThan(0.2);
    }),
  );

  // Two weights, each twice, make a sum of two exponentials.
  const [first, second] = [Float64Array.of(0.9, 0.3), Float64Array.of(0.8, 0.8)].map(spectrumOf);
  const exactTail = (x) => (0.72 * Math.exp(-x / 1.44) - 0.24 * Math.exp(-x / 0.48)) / 0.48;

  test.each([3, 8, 20, 28])('the tail beyond %d is within a tenth of the exact one', (statistic) => {
    expect(Math.abs(normalCdf(-normalEquivalent(statistic, first, second)) / exactTail(statistic) - 1)).toBeLessThan(
      0.1,
    );
  });

  test('the bounds never change a verdict', () => {
    for (const z of [1, 3, 6]) {
      const statistics = times(200, (step) => 2 + step / 2);
      const verdicts = statistics.map((statistic) => isRarerThan(z, statistic, first, second));
      expect(verdicts).toEqual(statistics.map((statistic) => normalEquivalent(statistic, first, second) > z));
    }
  });
});
