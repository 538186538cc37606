import { expect, test } from 'vitest';
import { fitClassifier } from '../../../src/index.js';
import { corrupt } from '../../support/corruption.js';
import { chainRows, toColumns } from '../../support/designs.js';
import { normalCdf } from '../../support/naive.js';
import { randomSource } from '../../support/random.js';
import { mean } from '../../support/tables.js';

const fit = (table, options) => fitClassifier(table, { target: 'y', method: 'sparse-lda', folds: 3, ...options });

/** Only V1 differs between the classes, but V2 takes out some of its noise: the log-odds are 3.125 V1 - 1.875 V2 + c. */
function draw(n, size, random, { share = 0.5, spoil = (rows) => rows } = {}) {
  const rows = chainRows(n, size, 0.6, random);
  const y = rows.map(() => Number(random.uniform() < share));
  return { ...toColumns(spoil(rows.map((row, i) => row.with(0, row[0] + 2 * y[i])))), y };
}

async function errorOf(model, table) {
  return mean((await model.predict(table)).predictions.map((guess, row) => guess !== table.y[row]));
}

test('with unequal classes, its log-odds are those of Bayes, also with a hole', async () => {
  const model = await fit(draw(4000, 3, randomSource(1), { share: 0.25 }), { correlation: 'pearson' });
  const rows = { V1: [1, 2, 1, 2], V2: [0, 0, -1, null], V3: [0, 0, 0, null] };
  const logOdds = (await model.predict(rows)).probabilities.map(([first, second]) => Math.log(second / first));
  [0, 3.125, 1.875, 2].forEach((evidence, row) =>
    expect(Math.abs(logOdds[row] - evidence + Math.log(3))).toBeLessThan(0.25),
  );
});

const random = randomSource(2);
const spoilt = draw(240, 15, random, { spoil: (rows) => corrupt(rows, 0.03, () => 200 * random.uniform(), random) });
const fresh = draw(2000, 15, random);

test.each(['spearman', 'gmad', 'gqne', 'trimmed', 'latent'])(
  'on %s, corrupted cells leave it near the best error',
  async (correlation) => {
    const model = await fit(spoilt, { correlation });
    expect(model.selected.slice(0, 2)).toEqual(['V1', 'V2']);
    expect(await errorOf(model, fresh)).toBeLessThan(normalCdf(-1.25) + 0.03);
  },
);

test("on Pearson's, they ruin it", async () =>
  expect(await errorOf(await fit(spoilt, { correlation: 'pearson' }), fresh)).toBeGreaterThan(0.25));

test('with three classes, each has the weight of its own column', async () => {
  const rows = chainRows(300, 8, 0, randomSource(3)).map((row, i) => row.with(i % 3, row[i % 3] + 3));
  const model = await fit({ ...toColumns(rows), y: rows.map((_, i) => 'abc'[i % 3]) });
  expect(model.classes.map((label) => model.weights.find((weight) => weight.class === label).column)).toEqual([
    'V1',
    'V2',
    'V3',
  ]);
  expect(model.validation.error).toBeLessThan(0.06);
});

test('a two-valued column that parts the classes is used, though it has no spread within them', async () => {
  const { selected, validation } = await fit({ ...spoilt, leak: spoilt.y });
  expect([selected[0], validation.error]).toEqual(['leak', 0]);
});

test.each([
  [{ method: 'seda', correlation: 'gqne' }, 'bad-option'],
  [{ covarianceLambda: 1 }, 'unused-option'],
])('%j is refused', (options, code) => expect(fit(spoilt, options)).rejects.toMatchObject({ code }));
