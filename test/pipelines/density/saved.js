// samples/ has models as each format version stored them, with what they then made of some rows. Never rewrite one.
import { readFileSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SklarError, loadModel } from '../../../src/index.js';

const folder = new URL('samples/', import.meta.url);
const names = readdirSync(folder);
const read = (name) => JSON.parse(readFileSync(new URL(name, folder), 'utf8'));

/** Follows `turns` down the tree, and replaces what it reaches. */
function spoilAt(node, [turn, ...turns], junk) {
  const keys = typeof node === 'object' && node !== null ? Object.keys(node) : [];
  if (turn === undefined || keys.length === 0) return junk;
  const key = keys[turn % keys.length];
  return Object.assign(Array.isArray(node) ? [...node] : { ...node }, { [key]: spoilAt(node[key], turns, junk) });
}

export function savedDensities() {
  test.each(names)('%s opens whole, and gives what it gave', async (name) => {
    const { model, rows, expected } = read(name);
    const loaded = await loadModel(model);
    expect(JSON.parse(JSON.stringify(loaded))).toEqual(model);
    expect((await loaded.score(rows)).logDensities).toEqual(expected.map((value) => expect.closeTo(value, 6)));
  });

  test.each([
    [({ margins }) => margins.pop(), /size of its columns/],
    [({ margins }) => (margins[0].knots[0] = 1e9), /column "V0" is no distribution/],
    [({ links }) => links.push(links[0]), /do not form a forest/],
    [({ links }) => links[0].counts.pop(), /counts of a link/],
    [({ links }) => links.push({ ...links[0], child: 2 }), /two pedicels/],
    [({ gaussian }) => (gaussian.values[0] *= 1.1), /positive definite correlation/],
  ])('a damaged model %# is refused with the reason', (spoil, reason) => {
    const { model } = read('1-blossom.json');
    spoil(model.parts[0]);
    return expect(loadModel(model)).rejects.toMatchObject({
      code: 'damaged-model',
      message: expect.stringMatching(reason),
    });
  });

  test.each(names)('%s with one number of its density spoilt is refused, or still scores every row', async (name) => {
    const { model, rows } = read(name);
    const junk = fc.constantFrom(null, -1, 0, 0.5, 1, 7, 1e300, 'x', []);
    const property = fc.asyncProperty(
      fc.array(fc.nat(), { minLength: 3, maxLength: 6 }),
      junk,
      async (turns, value) => {
        const outcome = await loadModel({ ...model, parts: spoilAt(model.parts, turns, value) })
          .then((loaded) => loaded.score(rows))
          .catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SklarError);
        else expect(outcome.logDensities.filter(Number.isFinite)).toHaveLength(rows.length);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
}
