// samples/ has models as each format version stored them, with what they then made of some rows. Never rewrite one.
import { readFileSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SklarError, loadModel } from '../../../src/index.js';
import { applyModel } from '../../support/models.js';

const folder = new URL('samples/', import.meta.url);
const names = readdirSync(folder);
const read = (name) => JSON.parse(readFileSync(new URL(name, folder), 'utf8'));

async function apply(model, rows) {
  if (model.kind.endsWith('imputer')) return (await (model.push ?? model.transform).call(model, rows)).toRecords();
  const columns = Object.entries(await applyModel(model, rows));
  expect(columns.flatMap(([, cells]) => cells).filter((cell) => !Number.isFinite(cell))).toEqual([]);
  // Rounded, since the last digits depend on the order of sums.
  return rows.map((_, row) =>
    Object.fromEntries(columns.map(([name, cells]) => [name, Number(cells[row].toFixed(6))])),
  );
}

test.each(names)('%s opens whole, and gives what it gave', async (name) => {
  const { model, rows, expected } = read(name);
  const loaded = await loadModel(model);
  // Fields that came later are written with their defaults.
  expect(JSON.parse(JSON.stringify(loaded))).toMatchObject(model);
  expect(await apply(loaded, rows)).toEqual(expected);
});

test.each([
  [() => 'text', 'not-a-model', /JSON\.parse/],
  [() => ({ rows: [] }), 'not-a-model', /not a saved model/],
  [(model) => ({ ...model, formatVersion: 99 }), 'newer-model', /version 99.*Upgrade/],
  [(model) => ({ ...model, kind: 'oracle' }), 'newer-model', /"oracle"/],
  [(model) => ({ ...model, columns: model.columns.slice(1) }), 'damaged-model', /size of its columns/],
  [(model) => ({ ...model, inflation: null }), 'damaged-model', /inflation/],
  [
    (model) => ({ ...model, full: { ...model.full, covariance: model.full.covariance.with(0, -1) } }),
    'damaged-model',
    /positive definite/,
  ],
])('a bad model %# is refused with the reason', (spoil, code, reason) =>
  expect(loadModel(spoil(read('1-imputer-full.json').model))).rejects.toMatchObject({
    code,
    message: expect.stringMatching(reason),
  }),
);

/** Follows `turns` down the tree, and replaces what it reaches. */
function spoilAt(node, [turn, ...turns], junk) {
  const keys = typeof node === 'object' && node !== null ? Object.keys(node) : [];
  if (turn === undefined || keys.length === 0) return junk;
  const key = keys[turn % keys.length];
  return Object.assign(structuredClone(node), { [key]: spoilAt(node[key], turns, junk) });
}

test.each(names)('%s with one part spoilt is refused, or still gives whole rows', async (name) => {
  const { model, rows } = read(name);
  const junk = fc.constantFrom(null, undefined, -1, 0, 0.5, 7, 1e300, 'x', [], {}, true);
  const property = fc.asyncProperty(fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), junk, async (turns, value) => {
    const outcome = await loadModel(spoilAt(model, turns, value))
      .then((loaded) => apply(loaded, rows))
      .catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SklarError);
    else expect(outcome).toHaveLength(rows.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
