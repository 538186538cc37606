import { describe, expect, test } from 'vitest';
import { withEngine as withEngineOf } from '../../support/engine.js';
import { naiveInformationMatrix } from '../../support/information.js';
import { largestDifference } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

/** What the Gaussian kernel's cut-off may cost, and what single precision may. */
const TOLERANCES = { gaussian: 2e-5, reflected: 2e-6 };

export function unitColumns(rows, variables, holes, seed) {
  const random = randomSource(seed);
  const common = times(rows, random.uniform);
  const shapes = [(u) => u, (u) => (2 * u - 1) ** 2, (u) => Math.round(2 * u) / 2, random.uniform, (u) => 1 - u ** 3];
  return times(variables, (j) =>
    common.map((u) => (j > 0 && random.uniform() < holes ? NaN : shapes[j % 5](0.8 * u + 0.2 * random.uniform()))),
  );
}

export function planFor(estimate, gridSize, variables) {
  const least = estimate === 'reflected' ? 1 / gridSize : 0.6 / gridSize;
  const bandwidths = Float64Array.from({ length: variables }, (_, j) => least * (1 + 0.7 * (j % 5)));
  return {
    kernel: estimate === 'reflected' ? 'reflected' : 'gaussian',
    gridSize,
    bandwidths,
    marginalBandwidths: estimate === 'medium' ? bandwidths.map((bandwidth) => 0.85 * bandwidth) : null,
  };
}

export function testInformation({ withEngine, by }) {
  const measure = (columns, plan) =>
    withEngine(async (engine) => {
      const { values, shared } = await engine.information(await engine.put(columns), plan);
      return { values: await engine.get(values), shared: shared && (await engine.get(shared)) };
    });

  describe.each(['medium', 'slow', 'reflected'])('the %s estimate', (estimate) => {
    test.each([
      [by(30, 8), 0],
      [by(13, 6), 0.2],
    ])('matches its definition on %d points, with a share of %d holes', async (gridSize, holes) => {
      const columns = unitColumns(by(70, 21), 5, holes, gridSize);
      const plan = planFor(estimate, gridSize, 5);
      const { values, shared } = await measure(columns, plan);
      expect(largestDifference(values, naiveInformationMatrix(columns, plan))).toBeLessThan(TOLERANCES[plan.kernel]);
      expect(values).toEqual(values.map((_, j) => values.map((row) => row[j])));
      const counts = columns.map((x) => columns.map((y) => x.filter((value, i) => !Number.isNaN(value + y[i])).length));
      expect(shared).toEqual(holes > 0 ? counts : null);
    });
  });

  test('two copies of a fair coin share ln 2', async () => {
    const coin = times(8, (i) => 0.25 + (i % 2) / 2);
    const other = times(8, (i) => (i < 4 ? 0.25 : 0.75));
    const plan = {
      kernel: 'reflected',
      gridSize: 8,
      bandwidths: new Float64Array(3).fill(0.2),
      marginalBandwidths: null,
    };
    const { values } = await measure([coin, coin, other], plan);
    expect(values[0][1]).toBeCloseTo(Math.LN2, 5);
    expect(values[0][2]).toBeCloseTo(0, 5);
  });

  test('a pair has none without two shared observations, or without a bandwidth', async () => {
    const columns = [
      [0, 0.5, 1, NaN],
      [NaN, NaN, 0.3, 0.9],
      [0.1, 0.6, 0.9, 1],
      [NaN, NaN, NaN, NaN],
    ];
    const { values, shared } = await measure(columns, {
      ...planFor('slow', 6, 4),
      bandwidths: Float64Array.of(0.2, 0.2, 0, 0.2),
    });
    expect(values).toEqual(times(4, () => [0, 0, 0, 0]));
    expect(shared[0]).toEqual([3, 1, 3, 0]);
  });
}

/** For a tensor device with small limits, as in ../tensor/tiling.js. */
export function testInformationTiles(open, meter, most) {
  test.each(['medium', 'reflected'])(
    'the %s information is that of the cpu device, in bounded memory',
    async (estimate) => {
      const [n, p] = [110, 11];
      const work = async (engine) => {
        const data = await engine.put(unitColumns(n, p, 0.1, 1));
        return engine.get((await engine.information(data, planFor(estimate, 18, p))).values);
      };
      const { result, error, peakBytes } = await meter(() => withEngineOf(work, {}, open));
      expect(error).toBeUndefined();
      expect(largestDifference(result, await withEngineOf(work))).toBeLessThan(TOLERANCES.reflected);
      expect(peakBytes).toBeLessThan(4 * (most.tables * n * p + most.squares * p * p) + most.tileBytes);
    },
  );
}
