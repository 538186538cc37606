import { describe, expect, test } from 'vitest';
import { fitDensity } from '../../../pipelines/density/forest-density.js';
import { applyModel } from '../../../src/cli/models/rows.js';
import { toTable } from '../../../pipelines/data/to-table.js';
import { fitGraph } from '../../../src/index.js';
import { viewModel } from '../../../src/views/models.js';
import { crossStep, drawForest, gaussianStep, stack } from '../../support/forests.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns, mean } from '../../support/tables.js';
import { savedDensities } from './saved.js';

const RUN = { threads: 1 };
const draw = (rows, parents, steps, seed = 1) => drawForest(rows, parents, steps, randomSource(seed));
const score = async (model, data) => (await model.score(data, RUN)).logDensities;

/** The midpoint rule on x = sinh(t), as pairs of a value and its weight. */
function line(count) {
  const step = 16 / count;
  return times(count, (k) => step * (k + 0.5) - 8).map((t) => [Math.sinh(t), step * Math.cosh(t)]);
}

const atoms = (...values) => values.map((value) => [value, 1]);

async function integrate(model, row, name, rule) {
  const table = { ...mapColumns(row, (cell) => rule.map(() => cell)), [name]: rule.map(([value]) => value) };
  return (await score(model, table)).reduce((sum, logarithm, k) => sum + rule[k][1] * Math.exp(logarithm), 0);
}

const LINE = line(8000);
const [bends, leans] = [crossStep(0.9), gaussianStep(0.7)];
const SHAPES = [
  (z) => z,
  (z) => (z > 0.3 ? 'yes' : 'no'),
  (z) => Math.max(z, 0),
  (z) => (Math.abs(z) < 0.3 ? 0 : z),
  Math.exp,
];

const CASES = {
  'mixed forest': {
    table: mapColumns(draw(400, [-1, 0, 0, 2, 2], leans), (cells, j) => cells.map(SHAPES[j])),
    rules: { V1: atoms('no', 'yes'), V2: [...atoms(0), ...LINE], V3: [...atoms(0), ...LINE] },
    row: { V0: 0.4, V1: 'yes', V2: 0.7, V3: 0, V4: 1.5 },
  },
  'scale-free forest': { table: draw(300, [-1, 0, 0, 0], bends), options: { form: 'scale-free' } },
  'joint forest, without the group': {
    table: stack([
      draw(200, [-1, 0, 1, 2], leans),
      mapColumns(draw(100, [-1, 0, 0, 0], bends), (cells) => cells.map((z) => z + 1)),
    ]),
    options: { group: 'unit' },
  },
  'blossom tree': {
    table: draw(800, [-1, 0, 1, 2, 0], [null, bends, leans, leans, leans]),
    options: { form: 'blossom' },
    row: { V0: 0.4, V1: -0.6, V2: 0.1, V3: 1.2, V4: -0.3 },
    pedicels: ['V0', 'V1'],
  },
};

describe.each(Object.keys(CASES))('%s', async (name) => {
  const { table, options, rules = {}, row = { V0: 0.4, V1: -0.6, V2: 0.1, V3: 1.2 }, pedicels } = CASES[name];
  const training = { ...hideAtRandom(table, 0.1, randomSource(2)), ...(table.unit && { unit: table.unit }) };
  const model = await fitDensity(training, { ...options, ...RUN });

  test('has the edges of the graph', async () => {
    const { edges, details } = await fitGraph(training, { method: 'forest', ...options, ...RUN });
    expect([model.edges, model.details]).toEqual([edges, details]);
    expect(edges.length).toBeGreaterThanOrEqual(model.columns.length - 1);
    expect(details.blossoms?.map(({ pedicel }) => pedicel).toSorted()).toEqual(pedicels);
  });

  test('integrates, column by column, to its score with holes and at last to 1', async () => {
    const rest = { ...row };
    // An inner column goes first, so that holes come to lie above, below and between known cells.
    for (const column of new Set(['V2', ...Object.keys(row)])) {
      const integral = await integrate(model, rest, column, rules[column] ?? LINE);
      rest[column] = null;
      const [marginal] = await score(model, rest);
      expect(Math.abs(Math.log(integral) - marginal)).toBeLessThan(0.002);
    }
    expect((await score(model, rest))[0]).toBeCloseTo(0, 12);
  });
});

test('the probabilities of a table of tied columns add up to exactly 1, with copies and holes', async () => {
  const { V0, V1 } = mapColumns(draw(300, [-1, 0], leans), (cells) => cells.map((z) => Math.sign(Math.round(z))));
  const model = await fitDensity(hideAtRandom({ V0, V1, V2: V1 }, 0.3, randomSource(1)), RUN);
  const rows = times(27, (code) => ({
    V0: (code % 3) - 1,
    V1: (Math.floor(code / 3) % 3) - 1,
    V2: Math.floor(code / 9) - 1,
  }));
  expect(model.edges).toHaveLength(2);
  expect(27 * mean((await score(model, rows)).map(Math.exp))).toBeCloseTo(1, 12);
});

test('it comes near the true density, in the units of the table', async () => {
  const rho = 0.8;
  const skew = ({ V0, V1 }) => ({ V0: V0.map((z) => 1000 * z), V1: V1.map(Math.exp) });
  const model = await fitDensity(skew(draw(4000, [-1, 0], gaussianStep(rho))), RUN);
  const fresh = draw(4000, [-1, 0], gaussianStep(rho), 2);
  const truth = fresh.V0.map((x, i) => {
    const y = fresh.V1[i];
    const form = (x * x - 2 * rho * x * y + y * y) / (1 - rho * rho);
    return -form / 2 - Math.log(2 * Math.PI * Math.sqrt(1 - rho * rho) * 1000) - y;
  });
  // Independence would lose 0.51.
  expect(Math.abs(mean(truth) - mean(await score(model, skew(fresh))))).toBeLessThan(0.05);
});

test('a row of no group has the mixture of the groups', async () => {
  const model = await fitDensity(CASES['joint forest, without the group'].table, { group: 'unit', ...RUN });
  const rows = ['unit 0', 'unit 1', null, 'another'].map((unit) => ({ V0: 0.3, V1: 1, V2: 0.5, V3: 2, unit }));
  const { logDensities, warnings } = await model.score(rows, RUN);
  const [first, second, none, unknown] = logDensities.map(Math.exp);
  expect(first).not.toBeCloseTo(second, 4);
  expect(none).toBeCloseTo((2 * first + second) / 3, 12);
  expect([unknown, warnings.map(({ code }) => code)]).toEqual([none, ['unseen-level']]);
});

describe('strange rows', async () => {
  const table = draw(300, [-1, 0, 1], leans);
  const model = await fitDensity({ ...table, V2: table.V2.map((z) => Math.sign(Math.round(z))) }, RUN);

  test('the further out, the less likely, but never impossible', async () => {
    const scores = await score(model, { V0: [1, 5, 1e3, 1e100, Number.MAX_VALUE] });
    expect(scores.every(Number.isFinite)).toBe(true);
    expect(scores).toEqual(scores.toSorted((a, b) => b - a));
  });

  test('an unseen value of a tied column counts as the nearest, with a warning', async () => {
    const { logDensities, warnings } = await model.score({ V0: [0, 0], V1: [0, 0], V2: [1, 4] }, RUN);
    expect(logDensities[1]).toBe(logDensities[0]);
    expect(warnings).toMatchObject([{ code: 'unseen-value', columns: ['V2'] }]);
  });

  test('infinities, strange tables and strange options are refused by name', async () => {
    await expect(model.score({ V0: Infinity })).rejects.toThrow(/infinite values in "V0"/);
    await expect(fitDensity({ ...table, V1: table.V1.with(0, -Infinity) })).rejects.toThrow(/infinite values in "V1"/);
    await expect(model.score({ other: 1 })).rejects.toMatchObject({ code: 'unknown-column' });
    await expect(fitDensity(table, { gamma: 1 })).rejects.toMatchObject({ code: 'unknown-option' });
  });

  test('the command line writes a score for each row, and shows the edges', async () => {
    const rows = await toTable({ V0: [0, 1], V1: [0, -2], V2: [0, 1] });
    const expected = (await score(model, rows)).map((logDensity) => [logDensity]);
    expect([...(await applyModel(model, rows, RUN)).rows()]).toEqual([['logDensity'], ...expected]);
    expect(viewModel(model).summary('--out').join('\n')).toMatch(/density of a plain forest[^]*2 edges/);
  });
});

describe('saved models', savedDensities);

test('one wild cell scores low, and leaves the scores of the other rows', async () => {
  const random = randomSource(4);
  const clean = { a: times(200, random.normal), b: times(200, random.normal) };
  const spoilt = { a: clean.a.with(0, 1e9), b: clean.b.with(1, -9999) };
  const [before, after] = [await score(await fitDensity(clean), clean), await score(await fitDensity(spoilt), spoilt)];
  expect(Math.max(after[0], after[1])).toBeLessThan(-20);
  expect(Math.max(...before.map((value, row) => value - after[row]).slice(2))).toBeLessThan(1);
});
