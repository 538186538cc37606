import { expect, test } from 'vitest';
import { meanAndDeviation } from '../../pipelines/data/moments.js';

const MOST = Number.MAX_VALUE;

test.each([
  ['holes', [1, NaN, 5], 3, 2],
  ['no values', [NaN], 0, 0],
  ['zeros', [0, 0], 0, 0],
  ['a constant', [0.1, 0.1, 0.1], 0.1, 0],
  ['a far centre', [1e15 + 1, 1e15 + 3], 1e15 + 2, 1],
  ['the largest numbers', [-MOST, MOST], 0, MOST],
  ['the smallest numbers', [0, 2 * Number.MIN_VALUE], Number.MIN_VALUE, Number.MIN_VALUE],
])('the mean and the deviation are exact for %s', (_, cells, mean, deviation) =>
  expect(meanAndDeviation(Float64Array.from(cells))).toEqual({ mean, deviation }),
);
