import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { scoreRecovery, simulate } from '../../src/index.js';
import { largestDifference, sum } from '../support/naive.js';

const degreesOf = ({ table, edges }) =>
  table.names.map((name) => edges.filter(({ source, target }) => source === name || target === name).length);

test.each([
  [{ graph: 'chain' }, [1, 2, 2, 2, 2, 2, 1]],
  [{ graph: 'hub', degree: 3 }, [3, 1, 1, 1, 2, 1, 1]],
  [{ graph: 'band' }, [2, 3, 4, 4, 4, 3, 2]],
  [{ graph: 'block', degree: 2 }, [2, 2, 2, 2, 2, 2, 0]],
])('%j has its degrees, and a precision matrix that inverts its correlations', async (options, degrees) => {
  const truth = await simulate({ ...options, p: 7 });
  expect(degreesOf(truth)).toEqual(degrees);
  expect(largestDifference(truth.correlation.mmul(truth.precision), Matrix.eye(7))).toBeLessThan(1e-12);
});

test('strength is the share of the largest possible partial correlation', async () => {
  const { edges } = await simulate({ graph: 'hub', degree: 4, p: 5, strength: 0.6 });
  expect(edges[0].weight).toBeCloseTo(0.6 / Math.sqrt(4), 12);
});

test('random graphs have their mean degree, and scale-free ones a heavy tail', async () => {
  const random = degreesOf(await simulate({ graph: 'random', degree: 2, n: 1, p: 400 }));
  const scaleFree = degreesOf(await simulate({ graph: 'scale-free', n: 1, p: 400 }));
  expect(Math.abs(sum(random) / 400 - 2)).toBeLessThan(0.3);
  expect(sum(scaleFree)).toBe(2 * 399);
  expect(Math.max(...scaleFree)).toBeGreaterThan(2 * Math.max(...random));
});

test('margins and holes have their stated frequencies', async () => {
  const { table } = await simulate({
    n: 50_000,
    p: 4,
    margins: ['binary', 'count', (u) => 10 * u, 'skewed'],
    holes: 0.2,
  });
  const observed = table.names.map((name) => table.column(name).filter((cell) => cell !== null));
  const means = observed.map((cells) => sum(cells) / cells.length);
  expect(largestDifference(means, [0.4, 3, 5, Math.exp(0.5)])).toBeLessThan(0.04);
  expect(observed[0].length / 50_000).toBeCloseTo(0.8, 2);
});

test('a seed fixes the table', async () => {
  const draw = async (seed) => (await simulate({ graph: 'random', holes: 0.1, seed })).table.toRecords();
  expect(await draw(5)).toEqual(await draw(5));
  expect(await draw(5)).not.toEqual(await draw(6));
});

test('recovery ignores direction', () => {
  const edges = (...pairs) => pairs.map(([source, target]) => ({ source, target }));
  expect(scoreRecovery(edges('ba', 'cd'), { edges: edges('ab', 'bc', 'ad') })).toEqual({
    truePositives: 1,
    falsePositives: 1,
    falseNegatives: 2,
    precision: 1 / 2,
    recall: 1 / 3,
    f1: 2 / 5,
  });
  expect(scoreRecovery([], []).f1).toBe(1);
});
