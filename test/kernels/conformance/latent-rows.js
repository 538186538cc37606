import { expect, test } from 'vitest';
import { JOINT } from '../../../kernels/latent.js';
import { withEngine as withCpu } from '../../support/engine.js';
import {
  boxesOf,
  conditionOnPoints,
  diagonalOf,
  gaussianOf,
  momentsOf,
  rejectionMoments,
  splitRows,
} from '../../support/latent.js';
import { largestDifference, sampleCorrelation, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

const MEAN = [0.2, -0.3, 0, 0.4, -0.1];
const COVARIANCE = times(5, (j) => times(5, (k) => 0.6 ** Math.abs(j - k) * (1 + j / 10) * (1 + k / 10)));
const MODEL = gaussianOf(MEAN, COVARIANCE);
const below = (rival) => [-Infinity, 0, rival];
const MIXED_ROWS = [
  [[0, Infinity, JOINT], [0.2, Infinity, JOINT], null, [-Infinity, 0.5, JOINT], null],
  [0.7, [0.3, 0.8], null, [-1, Infinity, JOINT], -0.2],
  [below(1), null, below(1), -0.4, null],
];

/** Simpson's rule about the point of the interval that is nearest to 0. */
function integrateMoments(low, high) {
  const mode = Math.min(high, Math.max(low, 0));
  const reach = Math.min(9, 40 / Math.abs(mode));
  const [from, to] = [Math.max(low - mode, -reach), Math.min(high - mode, reach)];
  const offsets = times(4001, (k) => from + ((to - from) * k) / 4000);
  const masses = offsets.map((s, k) => Math.exp(-s * (mode + s / 2)) * (k % 4000 === 0 ? 1 : 2 + 2 * (k % 2)));
  const average = (term) => sum(offsets.map((s, k) => masses[k] * term(s))) / sum(masses);
  const shift = average((s) => s);
  return [mode + shift, average((s) => (s - shift) ** 2)];
}

export function testLatentRows({ withEngine, by }) {
  const ask = (rows, work) => withEngine(async (engine) => work(await engine.latentRows(boxesOf(rows))));
  const STANDARD = gaussianOf([0], [[1]]);
  const INTERVALS = [
    ...[-20, -3, -0.5, 0, 2, 5, 8, 15, 39, 300].flatMap((low) =>
      [1 / 1024, 1 / 64, 1, Infinity].map((width) => [low, low + width]),
    ),
    [-1, 0.5],
    [-Infinity, 0],
    [-Infinity, -12],
  ];

  test('truncated moments match quadrature, far into the tails and on narrow intervals', async () => {
    const { means, variances } = await ask(
      INTERVALS.map((bounds) => [bounds]),
      (rows) => rows.posterior(STANDARD, 1),
    );
    INTERVALS.forEach((bounds, i) => {
      const [mean, variance] = integrateMoments(...bounds);
      expect(Math.abs(means[i] - mean), String(bounds)).toBeLessThan(by(1e-8, 1e-6) * (1 + Math.abs(mean)));
      expect(Math.abs(variances[i] / variance - 1), String(bounds)).toBeLessThan(1e-4);
    });
  });

  test('with points alone, the posterior and its totals are exact', async () => {
    const { normal, uniform } = randomSource(2);
    const size = 37;
    const [mean, covariance] = [times(size, normal), sampleCorrelation(size, 200, 1)];
    const rows = [0, 1, 0.1, 0.3, 0.5, 0.9].map((holes) => times(size, () => (uniform() < holes ? null : normal())));
    const exact = rows.map((row) => conditionOnPoints(mean, covariance, row));
    const model = gaussianOf(mean, covariance);
    const [posterior, moments] = await ask(rows, async (latent) => [
      await latent.posterior(model, 1),
      await latent.moments(model, 1),
    ]);
    const offsets = exact.map((row) => row.mean.map((value, j) => value - mean[j]));
    const products = times(size, (j) =>
      times(size, (k) => sum(exact.map((row, i) => row.covariance[j][k] + offsets[i][j] * offsets[i][k]))),
    );
    expect(
      largestDifference(
        posterior.means,
        exact.map((row) => row.mean),
      ),
    ).toBeLessThan(by(1e-12, 1e-5));
    expect(
      largestDifference(
        posterior.variances,
        exact.map((row) => diagonalOf(row.covariance)),
      ),
    ).toBeLessThan(by(1e-12, 1e-5));
    expect(
      largestDifference(
        moments.sums,
        times(size, (j) => sum(offsets.map((row) => row[j]))),
      ),
    ).toBeLessThan(by(1e-12, 1e-5));
    expect(largestDifference(moments.products, products)).toBeLessThan(by(1e-11, 1e-4));
  });

  test.each(MIXED_ROWS.map((row, i) => [i, row]))(
    'intervals and rivals match rejection sampling in row %d',
    async (_, row) => {
      const exact = rejectionMoments(MEAN, COVARIANCE, row);
      const [posterior, { sums, products }] = await ask([row], async (rows) => [
        await rows.posterior(MODEL, 3),
        await rows.moments(MODEL, 3),
      ]);
      expect(largestDifference(posterior.means, exact.mean)).toBeLessThan(0.02);
      expect(largestDifference(posterior.variances, diagonalOf(exact.covariance))).toBeLessThan(0.04);
      const covariance = products.map((product, at) => product - sums[at % 5] * sums[Math.floor(at / 5)]);
      expect(largestDifference(covariance, exact.covariance)).toBeLessThan(0.04);
    },
  );

  // The next test carries this over to the devices that run in software here.
  if (by(true, false))
    test('Gibbs draws have the moments of rejection sampling', () =>
      withEngine(async (engine) => {
        for (const row of MIXED_ROWS) {
          const rows = await engine.latentRows(boxesOf(times(2000, () => row)));
          const chain = { seed: 1, stream: 0, firstRow: 0, draws: 10, warmUp: 10, spacing: 2 };
          const [drawn, exact] = [
            momentsOf(splitRows(await rows.sample(MODEL, chain), 5)),
            rejectionMoments(MEAN, COVARIANCE, row),
          ];
          expect(largestDifference(drawn.mean, exact.mean)).toBeLessThan(0.035);
          expect(largestDifference(drawn.covariance, exact.covariance)).toBeLessThan(0.06);
        }
      }));

  test('every device draws the chains of the cpu device, wherever a row lies', async () => {
    const chain = { seed: 2 ** 33 + 1, stream: 4, draws: 2, warmUp: 2, spacing: 2 };
    const expected = await withCpu(async (cpu) =>
      (await cpu.latentRows(boxesOf([MIXED_ROWS[1], ...MIXED_ROWS]))).sample(MODEL, { ...chain, firstRow: 6 }),
    );
    const drawn = await ask(MIXED_ROWS, (rows) => rows.sample(MODEL, { ...chain, firstRow: 7 }));
    expect(largestDifference(drawn, expected.subarray(10))).toBeLessThan(by(1e-300, 1e-4));
  });

  test('draws in a far tail stay in their interval, and have its mean', async () => {
    const chain = { seed: 1, stream: 0, firstRow: 0, draws: 1, warmUp: 0, spacing: 1 };
    const intervals = [
      [8, Infinity],
      [-Infinity, -39],
      [100, 100.01],
    ];
    const drawn = await ask(
      intervals.flatMap((bounds) => times(200, () => [bounds])),
      (rows) => rows.sample(STANDARD, chain),
    );
    splitRows(drawn, 200).forEach((values, i) => {
      const [mean, variance] = integrateMoments(...intervals[i]);
      expect(values.every((value) => value >= intervals[i][0] && value <= intervals[i][1] + by(0, 1e-5))).toBe(true);
      expect(Math.abs(sum(values) / 200 - mean)).toBeLessThan(3.5 * Math.sqrt(variance / 200));
    });
  });
}
