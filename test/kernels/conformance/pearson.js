import { describe, expect, test } from 'vitest';
import { allPairs, largestDifference, midRanks, normalQuantile, pearson } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

export function testMoments({ withEngine, by }) {
  function winsorisedScores(values) {
    const n = values.filter((value) => !Number.isNaN(value)).length;
    const least = 1 / (4 * n ** 0.25 * Math.sqrt(Math.PI * Math.log(n)));
    const score = (rank) => normalQuantile(Math.min(1 - least, Math.max(least, rank / n)));
    return midRanks(values).map((rank) => (Number.isNaN(rank) ? NaN : score(rank)));
  }

  describe.each([0, 0.2])('with a share of %d holes', (holes) => {
    const random = randomSource(3);
    const common = times(45, random.normal);
    const columns = times(6, (j) =>
      common.map((z) => (random.uniform() < holes ? NaN : 1e9 + Math.round(3 ** j * (z + random.normal())))),
    );

    test('Pearson matches its definition', () =>
      withEngine(async (engine) => {
        const { values } = await engine.pearson(await engine.put(columns));
        expect(
          largestDifference(
            await engine.get(values),
            allPairs(
              columns.map((x) => x.map((value) => value - 1e9)),
              pearson,
            ),
          ),
        ).toBeLessThan(by(1e-12, 1e-6));
      }));

    test('rank scores give the sine of Spearman', () =>
      withEngine(async (engine) => {
        const { values } = await engine.correlateScores(await engine.rank(await engine.put(columns)), 'ranks');
        const expected = allPairs(columns.map(midRanks), (x, y) => 2 * Math.sin((Math.PI * pearson(x, y)) / 6));
        expect(largestDifference(await engine.get(values), expected)).toBeLessThan(by(1e-12, 1e-6));
      }));

    test('normal scores are Winsorised', () =>
      withEngine(async (engine) => {
        const { values } = await engine.correlateScores(await engine.rank(await engine.put(columns)), 'normal');
        const expected = allPairs(columns.map(winsorisedScores), pearson);
        expect(largestDifference(await engine.get(values), expected)).toBeLessThan(by(1e-10, 2e-6));
      }));
  });

  test('a column that does not vary has no correlation', () =>
    withEngine(async (engine) => {
      const ranks = await engine.rank(await engine.put([times(7, () => 0.1), times(7, Math.sin)]));
      expect((await engine.get((await engine.correlateScores(ranks, 'normal')).values))[0][1]).toBe(0);
    }));

  test('Pearson survives huge and tiny values', () =>
    withEngine(async (engine) => {
      const [x, y] = [
        [1, 2, 4, 3],
        [2, 1, 5, 9],
      ];
      const { values } = await engine.pearson(await engine.put([x.map((v) => v * 1e300), y.map((v) => v * 1e-300)]));
      expect((await engine.get(values))[0][1]).toBeCloseTo(pearson(x, y), by(14, 6));
    }));

  test.each([100, 3000])('Pearson holds on shared rows that lie %d away from the others', (offset) =>
    withEngine(async (engine) => {
      const x = times(60, (i) => Math.sin(i) + (i < 30 ? offset : 0));
      const y = times(60, (i) => (i < 30 ? NaN : Math.sin(i) + Math.cos(3 * i)));
      const { values } = await engine.pearson(await engine.put([x, y]));
      expect((await engine.get(values))[0][1]).toBeCloseTo(pearson(x, y), 6);
    }),
  );

  test('long tied columns neither drift nor seem to vary where they are constant', () =>
    withEngine(async (engine) => {
      const { uniform } = randomSource(5);
      const keys = times(8000, uniform);
      const cuts = [0.3, 0.48, 0.66];
      const columns = cuts.flatMap((cut) =>
        [0, 1].map((side) => keys.map((key, i) => (key < cut ? 1 : i % 2 === side ? 0 : NaN))),
      );
      const { values, shared } = await engine.pearson(await engine.put(columns));
      const [matrix, counts] = [await engine.get(values), await engine.get(shared)];
      for (const j of [0, 2, 4]) expect([matrix[j][j + 1], counts[j][j + 1]]).toEqual([0, 0]);
      expect(Math.abs(matrix[0][2] - pearson(columns[0], columns[2]))).toBeLessThan(by(1e-11, 2e-5));
    }));

  test('a pair is uninformed when one column is constant on the shared rows', () =>
    withEngine(async (engine) => {
      const data = await engine.put([
        [0.1, 0.1, 0.1, 7],
        [1, 2, 3, NaN],
      ]);
      const { values, shared } = await engine.pearson(data);
      expect([(await engine.get(values))[0][1], (await engine.get(shared))[0][1]]).toEqual([0, 0]);
    }));
}
