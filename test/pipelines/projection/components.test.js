import { describe, expect, test } from 'vitest';
import { fitComponents, latentCorrelation } from '../../../src/index.js';
import { corrupt } from '../../support/corruption.js';
import { dot, form, normalRows, square, toColumns, toVector, chainRows } from '../../support/designs.js';
import { eigen, pearson, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { mapColumns } from '../../support/tables.js';

const SIZE = 24;
const groupOf = (j) => Math.floor(j / 6);
const latent = normalRows(
  600,
  square(SIZE, (j, k) => (j === k ? 1 : groupOf(j) === groupOf(k) ? ([0.6, 0.35][groupOf(j)] ?? 0) : 0)),
  randomSource(1),
);
const SHAPES = [Math.exp, (z) => Math.max(0, z), Math.round];
const table = mapColumns(toColumns(latent), (cells, j) => cells.map(SHAPES[j % 3]));
const matrix = (await latentCorrelation(table, { repair: 'none' })).correlation.to2DArray();
const vectorsOf = ({ components }) => components.map(({ weights }) => toVector(weights, SIZE));

describe.each(['truncated-power', 'pmd', 'elastic-net', 'fantope'])('%s', async (method) => {
  const model = await fitComponents(table, { method });

  test('it finds both groups, and their shares of the variance', () => {
    vectorsOf(model).forEach((vector, k) => {
      expect(Math.hypot(...vector)).toBeCloseTo(1, 12);
      expect(sum(vector.filter((_, j) => groupOf(j) === k)) / Math.sqrt(6)).toBeGreaterThan(0.98);
      expect(Math.abs(model.components[k].varianceShare - [4, 2.75][k] / SIZE)).toBeLessThan(0.015);
    });
    expect(Math.abs(model.validation.error - (1 - 6.75 / SIZE))).toBeLessThan(0.02);
  });

  test('its scores follow the latent ones', async () => {
    const truth = latent.map((row) => sum(row.slice(0, 6)));
    expect(pearson((await model.transform(table)).column('PC1'), truth)).toBeGreaterThan(0.98);
  });
});

test('without sparsity, components are the leading eigenvectors', async () => {
  const { eigenvectorMatrix, realEigenvalues } = eigen(matrix);
  const model = await fitComponents(table, { nonzeros: SIZE });
  vectorsOf(model).forEach((vector, k) => {
    expect(Math.abs(dot(vector, eigenvectorMatrix.getColumn(SIZE - 1 - k)))).toBeCloseTo(1, 8);
    expect(model.components[k].varianceShare).toBeCloseTo(realEigenvalues[SIZE - 1 - k] / SIZE, 8);
  });
});

test('with two weights, it has the strongest pair', async () => {
  const [vector] = vectorsOf(await fitComponents(table, { components: 1, nonzeros: 2 }));
  const strongest = Math.max(...matrix.flatMap((row, j) => row.slice(0, j)));
  expect(form(vector, matrix)).toBeGreaterThan(1 + strongest - 0.03);
  expect(vector.filter((weight) => weight !== 0)).toHaveLength(2);
});

test('pmd meets its bound and its optimality conditions', async () => {
  const [vector] = vectorsOf(await fitComponents(table, { components: 1, method: 'pmd', bound: 2 }));
  expect(sum(vector.map(Math.abs))).toBeCloseTo(2, 9);
  // On the support, the image is an increasing affine function of the weights. Off it, it is below the intercept.
  const image = matrix.map((row) => dot(row, vector));
  const support = times(SIZE, (j) => j).filter((j) => vector[j] > 0);
  const [a, b] = support;
  const slope = (image[a] - image[b]) / (vector[a] - vector[b]);
  const level = image[a] - slope * vector[a];
  expect(support.length).toBeGreaterThan(3);
  image.forEach((entry, j) => expect(Math.max(0, Math.abs(entry) - level) / slope).toBeCloseTo(vector[j], 3));
});

test.each([
  [{ components: 25 }, 'bad-option'],
  [{ bound: 2 }, 'unused-option'],
  [{ method: 'fantope', nonzeros: 2 }, 'unused-option'],
  [{ correlation: 'gmad', trim: 0.1 }, 'unused-option'],
])('%j is refused', (options, code) => expect(fitComponents(table, options)).rejects.toMatchObject({ code }));

test('too many columns are refused', () => {
  const { normal } = randomSource(1);
  const wide = times(15, () => times(5200, normal));
  return expect(fitComponents(wide)).rejects.toMatchObject({ code: 'too-large' });
});

test('without a penalty, the Fantope gives the leading eigenvectors', async () => {
  const { eigenvectorMatrix } = eigen(matrix);
  vectorsOf(await fitComponents(table, { method: 'fantope', lambda: 0, folds: 3 })).forEach((vector, k) =>
    expect(Math.abs(dot(vector, eigenvectorMatrix.getColumn(SIZE - 1 - k)))).toBeCloseTo(1, 5),
  );
});

test('under a firm penalty, its components keep to their own groups', async () => {
  const { components } = await fitComponents(table, { method: 'fantope', lambda: 0.3, folds: 3 });
  const groups = components.map(({ weights }) => weights.map(({ column }) => groupOf(Number(column.slice(1)) - 1)));
  expect(groups).toEqual([times(6, () => 0), times(6, () => 1)]);
});

test('a robust scatter keeps the component and its scores where Pearson loses both', async () => {
  const random = randomSource(2);
  const spoilt = toColumns(corrupt(latent.slice(0, 200), 0.04, () => 100 * random.normal(), random));
  const truth = latent.slice(0, 200).map((row) => sum(row.slice(0, 6)));
  async function agreementOf(correlation) {
    const model = await fitComponents(spoilt, { correlation, components: 1, folds: 3 });
    return pearson((await model.transform(spoilt)).column('PC1'), truth);
  }
  expect(await agreementOf('gmad')).toBeGreaterThan(0.88);
  expect(Math.abs(await agreementOf('pearson'))).toBeLessThan(0.5);
});

test('columns without a robust scale are named and left out', async () => {
  const rare = (cells) => cells.slice(0, 100).map((z) => Math.max(1, z));
  const options = { correlation: 'gmad', quantile: 0.5, components: 1, folds: 3 };
  const columns = toColumns(latent.slice(0, 100).map((row) => row.slice(0, 4)));
  const model = await fitComponents({ ...columns, V2: rare(columns.V2) }, options);
  expect(model.warnings).toMatchObject([{ code: 'zero-scale', columns: ['V2'] }]);
  expect(model.selected.toSorted()).toEqual(['V1', 'V3', 'V4']);
  await expect(fitComponents(mapColumns(columns, rare), options)).rejects.toMatchObject({ code: 'zero-scale' });
});

test('fantope finds the axes also of as many components as columns', async () => {
  const { components } = await fitComponents(toColumns(chainRows(200, 2, 0.8, randomSource(1))), { method: 'fantope' });
  expect(components[0].varianceShare).toBeGreaterThan(0.85);
});
