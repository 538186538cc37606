// A caller's tensor as data, on the backend that `device` can use it on.
import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { describeTable, fitGraph, latentCorrelation } from '../../../src/index.js';
import { largestDifference, sum } from '../../support/naive.js';
import { mixedColumns, times } from '../../support/random.js';

const n = 150;
const columns = mixedColumns(n, 0.1, 1).slice(0, 8);
const rowsOf = (all) => times(n, (i) => all.map((column) => Math.fround(column[i])));
const withoutRun = ({ run: _, ...result }) => result;

export function testCallersTensors(device, meter) {
  /** The result of an op, so that it lies on the device. */
  async function withTensor(rows, work) {
    const before = tf.memory().numTensors;
    const tensor = tf.tidy(() => tf.mul(tf.tensor(rows), 1));
    await work(tensor);
    expect(tensor.isDisposed).toBe(false);
    tensor.dispose();
    expect(tf.memory().numTensors).toBe(before);
  }

  test.each(['latent', 'pearson'])('%s correlations neither download nor upload it', (correlation) =>
    withTensor(rowsOf(columns), async (tensor) => {
      const metered = await meter((onProgress) =>
        latentCorrelation(tensor, { device, onProgress, correlation, drop: ['V2'] }),
      );
      const expected = await latentCorrelation(rowsOf(columns), { correlation, drop: ['V2'] });
      expect(metered.result.columns).toEqual(expected.columns);
      expect(metered.result.tau?.data).toEqual(expected.tau?.data);
      expect(largestDifference(metered.result.correlation, expected.correlation)).toBeLessThan(2e-5);
      expect(sum(metered.all('reads'))).toBeLessThan(4 * tensor.size);
      // Only lists of positions go up, and the series of the bridges.
      delete metered.stages['inverting bridges'];
      expect(sum(metered.all('uploads'))).toBeLessThan(16 * (n + columns.length));
    }),
  );

  test('Pearson keeps its digits about a large mean', () => {
    const rows = rowsOf([columns[0], columns[4]].map((column) => column.map((z) => 1e7 + Math.round(2 * z))));
    return withTensor(rows, async (tensor) => {
      const estimate = async (data, options) =>
        (await latentCorrelation(data, { correlation: 'pearson', ...options })).correlation;
      expect(largestDifference(await estimate(tensor, { device }), await estimate(rows))).toBeLessThan(2e-6);
    });
  });

  test('its columns are screened as those of a table are', () => {
    const odd = [() => 3, () => NaN, (i) => i + 1, (i) => (i === 7 ? Infinity : Math.sin(i))];
    const rows = rowsOf([...odd.map((cell) => times(n, cell)), ...columns.slice(0, 3)]);
    return withTensor(rows, async (tensor) => {
      const { warnings } = await latentCorrelation(rows);
      expect(warnings.length).toBeGreaterThan(2);
      expect((await latentCorrelation(tensor, { device })).warnings).toEqual(warnings);
      expect(withoutRun(await describeTable(tensor, { device }))).toEqual(withoutRun(await describeTable(rows)));
    });
  });

  test('cross-validation and the cpu device take it too', () =>
    withTensor(rowsOf(columns), async (tensor) => {
      const options = { select: 'cv', folds: 2, pathLength: 2, solver: 'coordinate' };
      const expected = await fitGraph(rowsOf(columns), options);
      expect(await fitGraph(tensor, options)).toEqual(expected);
      expect((await fitGraph(tensor, { ...options, device })).lambda).toBeCloseTo(expected.lambda, 4);
    }));

  test('a disposed tensor is refused', async () => {
    const tensor = tf.tensor(rowsOf(columns));
    tensor.dispose();
    await expect(latentCorrelation(tensor, { device })).rejects.toMatchObject({ name: 'DataError' });
  });

  test('a result becomes a tensor, and the backend stays as it was', async () => {
    const backend = tf.backend();
    const { correlation } = await latentCorrelation(rowsOf(columns), { device });
    const tensor = correlation.toTensor(tf);
    expect(tensor.shape).toEqual([8, 8]);
    expect(await tensor.data()).toEqual(Float32Array.from(correlation.data));
    expect(tf.backend() === backend).toBe(true);
    tensor.dispose();
  });
}
