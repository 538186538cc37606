import { describe, expect, test } from 'vitest';
import { fitClassifier } from '../../../src/index.js';
import { autoregressive, chainRows, normalRows, toColumns, zeroInflated } from '../../support/designs.js';
import { normalCdf, normalQuantile, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { mapColumns, mean, sliceRows, survey } from '../../support/tables.js';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const errorOf = ({ predictions }, truth) => mean(predictions.map((label, row) => label !== truth[row]));

describe('two truncated columns', async () => {
  const random = randomSource(1);
  const latent = normalRows(8000, autoregressive(2, 0.7), random);
  const y = latent.map(([first, second]) => Number(0.9 * first - 0.6 * second + 0.5 * random.normal() > 0));
  const table = { ...mapColumns(toColumns(latent), (cells) => cells.map((z) => Math.max(0, z))), y };
  const model = await fitClassifier(table, { target: 'y' });
  const { scorer, noise } = model.toJSON();
  const [{ terms, covariance, weights }] = scorer.blocks;
  const cutOf = (cells) => normalQuantile(mean(cells.map((cell) => cell === 0)));
  const threshold = cutOf(y);

  /** The chance of class 1 when each latent value is below its top, by the midpoint rule. */
  function integrate(tops) {
    const [firsts, seconds] = tops.map((top) => times(120, (k) => -6 + ((top + 6) * (k + 0.5)) / 120));
    const r = covariance[1];
    let [mass, chance] = [0, 0];
    for (const a of firsts) {
      for (const b of seconds) {
        const density = Math.exp(-(a * a - 2 * r * a * b + b * b) / (2 - 2 * r * r));
        mass += density;
        chance += density * normalCdf((scorer.offsets[0] + weights[0] * a + weights[1] * b - threshold) / noise);
      }
    }
    return chance / mass;
  }

  test('the weights are those of the latent model', () => {
    const spread = Math.sqrt(0.81 + 0.36 - 2 * 0.7 * 0.54 + 0.25);
    expect(model.selected).toEqual(['V1', 'V2']);
    model.weights.forEach(({ weight }, j) => expect(Math.abs(weight - [0.9, -0.6][j] / spread)).toBeLessThan(0.06));
  });

  test.each([
    [0, 0],
    [0, null],
    [null, 0],
  ])('both rules match the exact integral for the row %s, %s', async (V1, V2) => {
    const row = { V1, V2 };
    const exact = integrate(terms.map(({ name }) => (row[name] === null ? 6 : cutOf(table[name]))));
    const chanceBy = async (options) => (await model.predict(row, options)).probabilities[0][1];
    expect(Math.abs((await chanceBy({ rule: 'monte-carlo', draws: 40_000 })) - exact)).toBeLessThan(0.006);
    expect(Math.abs((await chanceBy({})) - exact)).toBeLessThan(0.015);
  });
});

test('with more columns than rows, it is as often wrong as it says', async () => {
  const [actual, claimed, validated] = [[], [], []];
  for (const seed of [1, 2, 3]) {
    const table = zeroInflated({ n: 1100, p: 150, zeros: [0.1, 0.5] }, randomSource(seed));
    const model = await fitClassifier(sliceRows(table, 0, 100), { target: 'y' });
    const fresh = sliceRows(table, 100);
    const result = await model.predict(fresh);
    actual.push(errorOf(result, fresh.y));
    claimed.push(mean(result.probabilities.map((chances) => Math.min(...chances))));
    validated.push(model.validation.error);
  }
  expect(mean(actual)).toBeLessThan(0.18);
  expect(Math.abs(mean(claimed) - mean(actual))).toBeLessThan(0.03);
  expect(Math.abs(mean(validated) - mean(actual))).toBeLessThan(0.04);
});

test('screening keeps the columns that matter, and leaks nothing into the validation', async () => {
  const random = randomSource(2);
  const columns = toColumns(chainRows(60, 1200, 0, random));
  const y = columns.V1100.map((z) => z + 0.3 * random.normal() > 0);
  const model = await fitClassifier({ ...columns, y }, { target: 'y', folds: 3 });
  expect(codesOf(model)).toContain('screened');
  expect(model.selected[0]).toBe('V1100');
  const noise = await fitClassifier({ ...columns, y: times(60, (row) => row % 2) }, { target: 'y', folds: 3 });
  expect(noise.validation.error).toBeGreaterThan(0.35);
  expect(noise).toMatchObject({ selected: [], lambda: null });
  expect(codesOf(noise)).toContain('no-signal');
});

test('unordered classes come close to the Bayes error', async () => {
  const random = randomSource(3);
  const centres = { ant: [2, 0], bee: [-1, 1.73], cod: [-1, -1.73] };
  const y = times(2400, (row) => Object.keys(centres)[row % 3]);
  const rows = y.map((label) => times(12, (j) => (centres[label][j] ?? 0) + random.normal()));
  const nearest = rows.map((row) => {
    const distances = Object.values(centres).map(([a, b]) => Math.hypot(row[0] - a, row[1] - b));
    return Object.keys(centres)[distances.indexOf(Math.min(...distances))];
  });
  const table = { ...mapColumns(toColumns(rows), (cells) => cells.map(Math.exp)), y };
  const model = await fitClassifier(sliceRows(table, 0, 300), { target: 'y' });
  const result = await model.predict(table);
  expect(model).toMatchObject({ method: 'discriminant', classes: ['ant', 'bee', 'cod'] });
  expect(model.selected.slice(0, 2).toSorted()).toEqual(['V1', 'V2']);
  expect(errorOf(result, y)).toBeLessThan(errorOf({ predictions: nearest }, y) + 0.02);
  for (const chances of result.probabilities) expect(sum(chances)).toBeCloseTo(1, 12);
});

test('ordered labels keep their order, and a nominal column gets a weight for a label', async () => {
  const { colour, grade } = survey(400, 1);
  const levels = { size: ['small', 'mid', 'large'] };
  const size = grade.map((value) => levels.size[Math.sign(value - 3) + 1]);
  const model = await fitClassifier({ colour, size }, { target: 'size', levels });
  expect(model).toMatchObject({ method: 'seda', classes: levels.size });
  const weightOf = (label) => model.weights.find(({ level }) => level === label).weight;
  expect(weightOf('green')).toBeGreaterThan(weightOf('red'));
  expect((await model.predict({ colour: ['red', 'green'] })).predictions).toEqual(['small', 'large']);
});

describe('bad input', async () => {
  const table = survey(80, 1);
  const withTarget = (make) => ({ ...table, y: times(80, make) });

  test.each([
    [withTarget(() => 'a'), { target: 'y' }, 'constant-target', /"y" has only one value/],
    [withTarget(() => null), { target: 'y' }, 'constant-target', /"y" has no values/],
    [table, {}, 'missing-option', /target/],
    [table, { target: 'smoke' }, 'unknown-column', /smokes/],
    [table, { target: 'height' }, 'too-many-classes', /regression/],
    [table, { target: 'colour', method: 'seda' }, 'bad-option', /levels/],
    [table, { target: 'smokes', covarianceLambda: 1 }, 'unused-option', /seda/],
    [table, { target: 'smokes', columns: ['smokes'] }, 'too-few-columns', /"smokes"/],
    [
      sliceRows(
        withTarget((row) => row % 2),
        0,
        12,
      ),
      { target: 'y' },
      'too-few-rows',
      /folds/,
    ],
  ])('case %# is refused with its cause', (data, options, code, cause) =>
    expect(fitClassifier(data, options)).rejects.toMatchObject({ code, message: expect.stringMatching(cause) }),
  );

  test('a class smaller than the folds and missing targets are named, and the fit goes on', async () => {
    const data = withTarget((row) => (row < 2 ? 'rare' : row < 9 ? null : table.colour[row]));
    const model = await fitClassifier(data, { target: 'y' });
    expect(model).toMatchObject({ n: 73, classes: ['blue', 'green', 'rare', 'red'] });
    expect(codesOf(model)).toEqual(expect.arrayContaining(['rare-class', 'missing-target']));
  });

  const model = await fitClassifier(table, { target: 'smokes', columns: ['colour', 'height'], lambda: 0.01 });

  test.each([
    [{ height: 0.5 }, 'absent-column'],
    [{ height: 0.5, colour: 'mauve' }, 'unseen-level'],
  ])('%j is read with a hole', async (row, code) => {
    const result = await model.predict(row);
    expect(codesOf(result)).toEqual([code]);
    expect(result.probabilities).toEqual((await model.predict({ height: 0.5, colour: null })).probabilities);
  });

  test('a table with none of its columns is refused', () =>
    expect(model.predict({ weight: 3 })).rejects.toMatchObject({ code: 'unknown-column' }));
});

test('the discriminant is as sure as it is right when most cells are holes', async () => {
  const random = randomSource(1);
  function shifted(n, holes) {
    const y = times(n, () => Math.floor(3 * random.uniform()));
    const rows = chainRows(n, 6, 0.5, random).map((row, i) =>
      row.map((z, j) => (random.uniform() < holes ? null : z + 2 * (j === y[i]))),
    );
    return { ...toColumns(rows), y: y.map((k) => 'abc'[k]) };
  }
  const model = await fitClassifier(shifted(600, 0), { target: 'y' });
  const fresh = shifted(4000, 0.6);
  const { predictions, probabilities } = await model.predict(fresh);
  const right = mean(fresh.y.map((label, row) => Number(label === predictions[row])));
  expect(Math.abs(mean(probabilities.map((chances) => Math.max(...chances))) - right)).toBeLessThan(0.04);
});
