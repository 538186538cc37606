import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { describeTable, latentCorrelation } from '../../src/index.js';
import { randomSource, times } from '../support/random.js';

const ROWS = [
  [1, 5.5, 0],
  [2, 3.5, 1],
  [4, null, 1],
  [3, 0.5, 0],
  [9, 7.5, 1],
];

describe('forms of data', () => {
  const numbers = ROWS.map((row) => row.map((cell) => cell ?? NaN));
  const column = (j) => numbers.map((row) => row[j]);
  test.each([
    ['records with absent keys', ROWS.map(([V1, V2, V3]) => (V2 === null ? { V1, V3 } : { V1, V2, V3 }))],
    ['columns', { V1: Float64Array.from(column(0)), V2: column(1), V3: column(2).map(Boolean) }],
    ['text and big integers', ROWS.map(([a, b, c]) => [BigInt(a), String(b ?? 'NA'), c ? 'yes' : 'no'])],
    ['an ml-matrix matrix', new Matrix(numbers)],
    ['a tensor', { shape: [5, 3], data: async () => Float32Array.from(numbers.flat()) }],
  ])('%s give the same result as rows', async (_, data) => {
    expect((await latentCorrelation(data)).correlation).toEqual((await latentCorrelation(ROWS)).correlation);
  });

  test.each([
    ['survey.csv', 'bad-data', /readTable/],
    [Promise.resolve(ROWS), 'bad-data', /Await/],
    [[], 'empty-table', /empty/],
    [ROWS.slice(0, 2), 'too-few-rows', /2 rows/],
    [[...ROWS, [1]], 'ragged-row', /Row 6/],
    [{ a: [1, 2, 3], b: [1, 2] }, 'ragged-column', /"b"/],
    [{ a: [1, 2, 3], b: [1, () => 1, 2] }, 'bad-cell', /"b".*row 2/],
    [{ a: [1, 2, 3], b: [7, 7, 7] }, 'too-few-columns', /"b" \(constant\)/],
    [{ a: [1, 2, 3, 4], b: [1, 2, '3..', 4] }, 'typo', /"b".*row 3.*"3\.\."/],
  ])('bad data %# is refused', async (data, code, message) => {
    await expect(latentCorrelation(data)).rejects.toMatchObject({
      name: 'DataError',
      code,
      message: expect.stringMatching(message),
    });
  });
});

describe('type inference', () => {
  const latent = times(600, randomSource(1).normal);
  test.each([
    ['continuous', null, Math.exp],
    ['continuous', null, (z) => Math.round(100 * z)],
    ['binary', null, (z) => (z > 1 ? 'yes' : 'no')],
    ['binary', null, (z) => (z > 0 ? 2 : 1)],
    ['ordinal', null, (z) => Math.round(z)],
    ['ordinal', null, (z) => Math.floor(Math.exp(1.5 * z))],
    ['ordinal', null, (z) => (Math.abs(z) < 0.4 ? 0 : z)],
    ['truncated', 'lower', (z) => Math.max(z, -1)],
    ['truncated', 'upper', (z) => Math.min(z, 0)],
    ['truncated', 'both', (z) => Math.min(1, Math.max(0, z))],
    ['nominal', null, (z) => 'abc'[Math.abs(Math.round(z)) % 3]],
  ])('%# is %s', async (type, truncation, margin) => {
    const { columns } = await describeTable({ x: latent.map((z) => margin(z)) });
    expect(columns[0]).toMatchObject({ type, truncation });
  });

  test('a few distinct rows are continuous', async () => {
    expect((await describeTable({ x: [3, 1, 4, 5, 9] })).columns[0].type).toBe('continuous');
  });
});

describe('column options', () => {
  const data = {
    id: ['p', 'q', 'r', 's', 't', 'u'],
    size: ['low', 'high', 'mid', 'low', 'high', null],
    mass: [1, 9, 4, 2, 7, 3],
    code: [1, 3, 2, 1, 3, null],
    same: [1, 1, 1, 1, 1, null],
    none: times(6, () => null),
  };

  test('unusable columns are named in warnings, and row labels are not', async () => {
    const { columns, warnings } = await latentCorrelation(data);
    expect(columns.map(({ name }) => name)).toEqual(['mass', 'code']);
    const leftOut = warnings.filter(({ code }) => code.endsWith('-column'));
    expect(Object.fromEntries(leftOut.map(({ code, columns: names }) => [code, names]))).toEqual({
      'empty-column': ['none'],
      'constant-column': ['same'],
      'nominal-column': ['size'],
    });
  });

  test('ordered labels act as their codes, in the order of `columns`', async () => {
    const options = {
      columns: ['size', 'code', 'mass'],
      levels: { size: ['low', 'mid', 'high'] },
      types: { code: 'ordinal' },
    };
    const { correlation } = await latentCorrelation(data, { ...options, repair: 'none' });
    expect(correlation.names).toEqual(options.columns);
    expect(correlation.get(0, 2)).toBe(correlation.get(1, 2));
  });

  test.each([
    [{ drop: ['mas'] }, 'unknown-column', /Did you mean "mass"/],
    [{ types: { mass: 'binary' } }, 'not-binary', /"mass".*6 distinct/],
    [{ types: { size: 'ordinal' } }, 'unordered-labels', /"size".*`levels`/],
    [{ levels: { size: ['low', 'high'] } }, 'unlisted-level', /"mid"/],
    [{ types: 'count' }, 'bad-option', /`types`.*ordinal/],
    [{ repiar: 'none' }, 'unknown-option', /Did you mean `repair`/],
    [{ repair: 'none', shrink: 0.1 }, 'unused-option', /`shrink`/],
  ])('%j is refused', async (options, code, message) => {
    await expect(latentCorrelation(data, options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });
});

const wave = (n, speed) => times(n, (i) => Math.sin(speed * i));

test.each([
  ['row-labels', ['dose'], { dose: times(12, (i) => `${i} mg`), a: wave(12, 1), b: wave(12, 2) }],
  ['row-counter', ['step'], { step: times(12, (i) => i + 1), a: wave(12, 1) }],
  ['rare-level', ['typo'], { typo: times(12, (i) => (i === 3 ? 'yse' : 'yes')), a: wave(12, 1) }],
  ['few-rows', [], { a: wave(4, 1), b: wave(4, 2) }],
  ['looks-like-matrix', [], { a: [1, 0.5, 0.2], b: [0.5, 1, 0.3], c: [0.2, 0.3, 1] }],
  ['numeric-header', [], { 1.5: wave(12, 1), 7: wave(12, 2) }],
])('%s is warned of', async (code, columns, data) => {
  expect((await latentCorrelation(data)).warnings).toContainEqual(expect.objectContaining({ code, columns }));
});
