// What every model promises.
import { describe, expect, test } from 'vitest';
import * as sklar from '../../../src/index.js';
import { autoregressive, poissonCounts } from '../../support/designs.js';
import { applyModel } from '../../support/models.js';
import { randomSource } from '../../support/random.js';
import { mapColumns, mean, sliceRows, survey, withHoles } from '../../support/tables.js';

const visits = (rows, seed) => poissonCounts(rows, [0.5, 2, 4], autoregressive(3, -0.5), randomSource(seed));

/** How each is fitted, and to what. The imputers draw held-out cells by their place, so the order moves them a little. */
const MODELS = {
  'full imputer': { fitter: sklar.fitImputer, reordered: 0.02 },
  'mini-batch imputer': { fitter: sklar.fitImputer, options: { batchSize: 100 }, reordered: 0.02 },
  'low-rank imputer': { fitter: sklar.fitImputer, options: { rank: 1 }, reordered: 0.02 },
  'stream imputer': { fitter: sklar.fitStreamImputer, options: { window: 300 }, reordered: 0.02 },
  'binary classifier': { fitter: sklar.fitClassifier, options: { target: 'smokes' } },
  'ordinal classifier': { fitter: sklar.fitClassifier, options: { target: 'grade' } },
  discriminant: { fitter: sklar.fitClassifier, options: { target: 'colour' } },
  lasso: { fitter: sklar.fitRegression, options: { target: 'height' } },
  scout: { fitter: sklar.fitRegression, options: { target: 'height', method: 'scout' } },
  'sparse scout': {
    fitter: sklar.fitRegression,
    options: { target: 'rain', method: 'scout', covariancePenalty: 'lasso' },
  },
  'robust lasso': { fitter: sklar.fitRegression, options: { target: 'height', method: 'robust-lasso', folds: 3 } },
  'sparse lda': { fitter: sklar.fitClassifier, options: { target: 'colour', method: 'sparse-lda', folds: 3 } },
  fantope: {
    fitter: sklar.fitComponents,
    options: { method: 'fantope', correlation: 'gmad', quantile: 0.7, folds: 3 },
  },
  'truncated power': { fitter: sklar.fitComponents },
  pmd: { fitter: sklar.fitComponents, options: { method: 'pmd' } },
  'elastic net': { fitter: sklar.fitComponents, options: { method: 'elastic-net' } },
  'canonical pair': { fitter: sklar.fitCanonical, options: { left: ['height', 'colour', 'smokes'] } },
  'count copula': { fitter: sklar.fitCountCopula, draw: visits },
};

const stretch = (columns) =>
  mapColumns(columns, (cells, _, name) =>
    ['height', 'rain'].includes(name) ? cells.map((cell) => (cell === null ? null : Math.exp(3 * cell))) : cells,
  );

/** The mean difference, where another label counts as 1. */
function distance(first, second) {
  const gap = (cell, other) => (typeof cell === 'number' ? Math.abs(cell - other) : Number(cell !== other));
  return mean(Object.keys(first).flatMap((name) => first[name].map((cell, row) => gap(cell, second[name][row]))));
}

describe.each(Object.keys(MODELS))('%s', async (name) => {
  const { fitter, options, draw = survey, reordered = 0.001 } = MODELS[name];
  const training = withHoles(draw(300, 1), 0.1, 1).masked;
  const fresh = withHoles(draw(40, 2), 0.3, 2).masked;
  const fit = (data, run) => fitter(data, { ...options, ...run });
  const model = await fit(training);
  const expected = await applyModel(model, fresh);

  // Poisson margins and scatter matrices take the cells at their value.
  if (draw === survey && (model.correlation ?? 'latent') === 'latent')
    test('no increasing transform of a column changes it', async () => {
      expect(await applyModel(await fit(stretch(training)), stretch(fresh))).toEqual(stretch(expected));
    });

  test('the order of rows and columns hardly changes it', async () => {
    const reversed = Object.entries(training).map(([column, cells]) => [column, cells.toReversed()]);
    expect(
      distance(await applyModel(await fit(Object.fromEntries(reversed.toReversed())), fresh), expected),
    ).toBeLessThan(reordered);
  });

  test('it matches columns by name, and takes one record', async () => {
    const record = Object.entries(fresh).map(([column, cells]) => [column, cells[0]]);
    expect(await applyModel(model, Object.fromEntries(record.toReversed()))).toEqual(sliceRows(expected, 0, 1));
  });

  test('it is saved and loaded whole', async () => {
    const loaded = await sklar.loadModel(JSON.parse(JSON.stringify(model)));
    expect({ ...loaded }).toEqual({ ...model });
    expect(await applyModel(loaded, fresh)).toEqual(expected);
  });

  test('it is identical for any number of threads, and close on a tensor device', async () => {
    expect(JSON.stringify(await fit(training, { threads: 1 }))).toBe(JSON.stringify(model));
    const run = { device: 'tfjs' };
    expect(distance(await applyModel(await fit(training, run), fresh, run), expected)).toBeLessThan(0.005);
  });

  test('it stops when told to', () =>
    expect(fit(training, { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow('enough'));
});
