// What every model promises.
import { describe, expect, test } from 'vitest';
import * as sklar from '../../../src/index.js';
import { columnsOf, mapColumns, mean, sliceRows, survey, withHoles } from '../../support/tables.js';

const training = withHoles(survey(300, 1), 0.1, 1).masked;
const fresh = withHoles(survey(40, 2), 0.3, 2).masked;

const imputerWith = (fit, options) => ({
  fit: (data, run) => fit(data, { ...options, ...run }),
  apply: async (model, data, run) => columnsOf(await model.transform(data, run), Object.keys(fresh)),
});

/** `apply` gives an object of columns. Those named like the table's are on its scale. */
const MODELS = {
  'full imputer': imputerWith(sklar.fitImputer, {}),
  'mini-batch imputer': imputerWith(sklar.fitImputer, { batchSize: 100 }),
  'low-rank imputer': imputerWith(sklar.fitImputer, { rank: 1 }),
  'stream imputer': imputerWith(sklar.fitStreamImputer, { window: 300 }),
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
  const { fit, apply } = MODELS[name];
  const model = await fit(training);
  const expected = await apply(model, fresh);

  test('no increasing transform of a column changes it', async () => {
    expect(await apply(await fit(stretch(training)), stretch(fresh))).toEqual(stretch(expected));
  });

  test('the order of rows and columns hardly changes it', async () => {
    const reversed = Object.entries(training).map(([column, cells]) => [column, cells.toReversed()]);
    expect(distance(await apply(await fit(Object.fromEntries(reversed.toReversed())), fresh), expected)).toBeLessThan(
      0.02,
    );
  });

  test('it matches columns by name, and takes one record', async () => {
    const record = Object.entries(fresh).map(([column, cells]) => [column, cells[0]]);
    expect(await apply(model, Object.fromEntries(record.toReversed()))).toEqual(sliceRows(expected, 0, 1));
  });

  test('it is saved and loaded whole', async () => {
    const loaded = await sklar.loadModel(JSON.parse(JSON.stringify(model)));
    expect({ ...loaded }).toEqual({ ...model });
    expect(await apply(loaded, fresh)).toEqual(expected);
  });

  test('it is identical for any number of threads, and close on a tensor device', async () => {
    expect(JSON.stringify(await fit(training, { threads: 1 }))).toBe(JSON.stringify(model));
    const run = { device: 'tfjs' };
    expect(distance(await apply(await fit(training, run), fresh, run), expected)).toBeLessThan(0.005);
  });

  test('it stops when told to', () =>
    expect(fit(training, { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow('enough'));
});
