import { describe, expect, test } from 'vitest';
import { classMeans } from '../../../pipelines/margins/classes.js';
import { studentQuantile, studentTail } from '../../../pipelines/imputation/student.js';
import { drawImputations, fitImputer, latentCorrelation, poolEstimates } from '../../../src/index.js';
import { coverageOf } from '../../support/imputation.js';
import { largestDifference, normalCdf, normalQuantile, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { columnsOf, mean, survey, withHoles } from '../../support/tables.js';

describe.each([{}, { rank: 1 }])('for %j', async (options) => {
  const problem = withHoles(survey(5000, 1), 0.25, 1);
  const imputer = await fitImputer(problem.masked, options);
  const { cells } = await imputer.intervals(problem.masked, { coverage: 0.8 });
  const cellsOf = (...names) => cells.filter(({ column }) => names.includes(column));
  const truthOf = ({ row, column }) => problem.truth[column][row];

  test('intervals cover as promised, and at least so for tied values', () => {
    expect(Math.abs(coverageOf(problem, cellsOf('height', 'income')) - 0.8)).toBeLessThan(0.025);
    expect(coverageOf(problem, cellsOf('grade', 'rain'))).toBeGreaterThan(0.8);
  });

  test.each(['smokes', 'grade', 'colour'])('the probabilities of %s are calibrated', (name) => {
    const forecasts = cellsOf(name).flatMap((cell) => {
      expect(sum(Object.values(cell.probabilities))).toBeCloseTo(1, 9);
      return Object.entries(cell.probabilities).map(([level, chance]) => [chance, level === String(truthOf(cell))]);
    });
    for (const isHigh of [true, false]) {
      const some = forecasts.filter(([chance]) => chance > 0.4 === isHigh);
      expect(Math.abs(mean(some.map(([chance, isTrue]) => chance - isTrue)))).toBeLessThan(0.035);
    }
  });

  test('reliable cells have smaller errors', () => {
    const errors = cellsOf('income')
      .toSorted((a, b) => b.reliability - a.reliability)
      .map((cell) => Math.abs(cell.value - truthOf(cell)));
    expect(mean(errors.slice(0, 300))).toBeLessThan(0.5 * mean(errors));
  });

  test('synthetic rows have the margins and the correlations of the table', async () => {
    const drawn = await imputer.sample(8000);
    const summarise = async (data) => [
      ...(await latentCorrelation(data)).correlation.to1DArray(),
      mean(data.colour.map((label) => label === 'blue')),
      mean(data.rain.map((value) => value === 0)),
    ];
    expect(largestDifference(await summarise(columnsOf(drawn)), await summarise(problem.truth))).toBeLessThan(0.05);
    expect((await imputer.sample(9, { seed: 2 })).column('height')).not.toEqual(drawn.column('height').slice(0, 9));
  });
});

test('the means of classes match the values of a separate calculation', () => {
  const means = classMeans({ normalCdf, normalQuantile }, [0.5, 0.3, 0.15, 0.05]);
  expect(largestDifference(means, [0, -0.416976, -0.911606, -1.573157])).toBeLessThan(2e-6);
});

test('pooled intervals cover a mean whose high values are mostly missing, at random given another column', async () => {
  const n = 500;
  const analyse = (table) => {
    const [y, estimate] = [table.column('y'), mean(table.column('y'))];
    return { estimate, standardError: Math.sqrt(mean(y.map((value) => (value - estimate) ** 2)) / (n - 1)) };
  };
  const pooled = [];
  for (let seed = 1; seed <= 300; seed++) {
    const random = randomSource(seed);
    const x = times(n, random.normal);
    const y = x.map((value) =>
      random.uniform() < (value > 0 ? 0.7 : 0.2) ? null : 0.6 * value + 0.8 * random.normal(),
    );
    pooled.push(poolEstimates((await drawImputations({ x, y }, { seed })).tables.map(analyse), { coverage: 0.9 }));
  }
  // The observed values alone have the mean -0.22.
  expect(Math.abs(mean(pooled.map(({ estimate }) => estimate)))).toBeLessThan(0.03);
  expect(Math.abs(mean(pooled.map(({ lower, upper }) => lower < 0 && upper > 0)) - 0.9)).toBeLessThan(0.05);
});

test("Rubin's rules give the figures of a calculation on paper", () => {
  const analyses = [1, 2, 3].map((estimate) => ({ estimate, standardError: 2 }));
  // Within 4, between 1: the total is 16/3, a quarter of it from the holes.
  expect(poolEstimates(analyses)).toMatchObject({
    estimate: 2,
    standardError: expect.closeTo(Math.sqrt(16 / 3), 12),
    degreesOfFreedom: expect.closeTo(32, 10),
    upper: expect.closeTo(2 + 2.036933 * Math.sqrt(16 / 3), 5),
    missingInformation: expect.closeTo((1 / 3 + 2 / 35) / (4 / 3), 12),
  });
  expect(poolEstimates(analyses, { degreesOfFreedom: 9 }).degreesOfFreedom).toBeCloseTo(1 / (1 / 32 + 1 / 5.625), 10);
  expect(() => poolEstimates(analyses.slice(2))).toThrow(/at least 2/);
  expect(() => poolEstimates([...analyses, { estimate: NaN, standardError: 1 }])).toThrow(/Result 4/);
});

test("Student's distribution has its closed forms", () => {
  for (const t of [-3, 0.2, 5, 40]) {
    expect(studentTail(t, 1)).toBeCloseTo(0.5 - Math.atan(t) / Math.PI, 9);
    expect(studentTail(t, 2)).toBeCloseTo(0.5 - t / (2 * Math.sqrt(2 + t * t)), 9);
  }
  expect(studentQuantile(0.025, Infinity)).toBeCloseTo(1.959964, 6);
});
