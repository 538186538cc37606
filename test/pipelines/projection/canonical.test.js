import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fitCanonical, latentCorrelation } from '../../../src/index.js';
import { chainRows, toColumns } from '../../support/designs.js';
import { pearson } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { mapColumns, sliceRows } from '../../support/tables.js';

/** L1 and R1 have the latent correlation 0.8, and L2 and R2 have 0.5. */
function draw(n, size, seed) {
  const random = randomSource(seed);
  const ours = chainRows(n, size, 0, random);
  const mix = (z, r = 0) => r * z + Math.sqrt(1 - r * r) * random.normal();
  const theirs = ours.map((row) => row.map((z, j) => mix(z, [0.8, 0.5][j])));
  return {
    left: mapColumns(toColumns(ours, 'L'), (cells) => cells.map((z) => Math.max(-0.5, z))),
    right: mapColumns(toColumns(theirs, 'R'), (cells, j) => cells.map(j % 2 === 0 ? Math.exp : Math.round)),
  };
}

test('without a penalty, it is the classical analysis of the latent correlations', async () => {
  const { left, right } = draw(300, 4, 1);
  const joint = new Matrix((await latentCorrelation({ ...left, ...right }, { shrink: 0.01 })).correlation);
  const block = (i, j) => joint.subMatrix(4 * i, 4 * i + 3, 4 * j, 4 * j + 3);
  const product = solve(block(0, 0), block(0, 1)).mmul(solve(block(1, 1), block(1, 0)));
  const expected = new EigenvalueDecomposition(product).realEigenvalues.map(Math.sqrt).toSorted((a, b) => b - a);
  const { pairs } = await fitCanonical(left, { right, lambda: 0, pairs: 3 });
  pairs.forEach(({ correlation }, k) => expect(correlation).toBeCloseTo(expected[k], 6));
});

test.each(['cv', 'bic1', 'bic2'])('%s finds both pairs, and scores new rows', async (select) => {
  const { left, right } = draw(500, 15, 2);
  const model = await fitCanonical(left, { right, select, pairs: 2 });
  model.pairs.forEach((pair, k) => {
    expect([pair.left[0].column, pair.right[0].column]).toEqual([`L${k + 1}`, `R${k + 1}`]);
    expect(pair.left.length + pair.right.length).toBeLessThan(8);
    expect(Math.abs(pair.correlation - [0.8, 0.5][k])).toBeLessThan(0.06);
  });
  const fresh = draw(3000, 15, 3);
  const scores = [await model.transform(fresh.left), await model.transform(fresh.right, { block: 'right' })];
  const actual = pearson(scores[0].column('left1'), scores[1].column('right1'));
  expect(Math.abs(actual - model.pairs[0].heldOutCorrelation)).toBeLessThan(0.05);
});

test('two tables and two sets of names give the same model', async () => {
  const { left, right } = draw(80, 5, 1);
  const expected = JSON.stringify(await fitCanonical(left, { right }));
  expect(JSON.stringify(await fitCanonical({ ...left, ...right }, { right: Object.keys(right) }))).toBe(expected);
});

test('unrelated blocks get an empty pair', async () => {
  const model = await fitCanonical(draw(200, 10, 1).left, { right: draw(200, 10, 2).right, select: 'bic1' });
  expect(model.pairs).toMatchObject([{ left: [], right: [], correlation: 0 }]);
  expect(model.warnings).toMatchObject([{ code: 'empty-pair' }]);
});

test('rare levels and holes make no pair out of noise', async () => {
  const random = randomSource(1);
  const noise = () =>
    toColumns(times(120, () => times(25, () => (random.uniform() < 0.1 ? null : Number(random.uniform() < 0.2)))));
  const [ours, theirs] = [noise(), noise()];
  expect((await fitCanonical(ours, { right: theirs })).pairs).toMatchObject([{ left: [], right: [] }]);
  expect((await fitCanonical(ours, { right: theirs, lambda: 0.1 })).warnings).toContainEqual(
    expect.objectContaining({ code: 'weak-pair' }),
  );
});

const { left, right } = draw(30, 3, 1);
const labelled = (columns, shift) => ({ id: times(30, (row) => `p${(row + shift) % 30}`), ...columns });

test.each([
  [left, { right: sliceRows(right, 1) }, 'different-rows', /30 rows.* 29/],
  [labelled(left, 0), { right: labelled(right, 1) }, 'different-rows', /"p0".*"p1"/],
  [left, {}, 'missing-option', /left/],
  [left, { left: ['L1'], right: ['L1', 'L2'] }, 'bad-option', /"L1"/],
  [left, { left: ['L1'], pairs: 2 }, 'bad-option', /pairs/],
])('case %# is refused with its cause', (data, options, code, cause) =>
  expect(fitCanonical(data, options)).rejects.toMatchObject({ code, message: expect.stringMatching(cause) }),
);
