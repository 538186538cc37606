import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cutForest, limitedForest } from '../../../kernels/limited-forest.js';
import { spanningForest } from '../../../kernels/spanning-tree.js';
import { bonusFor } from '../../../pipelines/graph/methods/forest/joint.js';
import { favourHubs } from '../../../pipelines/graph/methods/forest/scale-free.js';
import { fitGraph } from '../../../src/index.js';
import {
  chainOf,
  crossStep,
  drawForest,
  f1,
  gaussianStep,
  named,
  pairsOf,
  stack,
  starsOf,
  truePairs,
} from '../../support/forests.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns, mean } from '../../support/tables.js';

const fit = (data, options) => fitGraph(data, { method: 'forest', threads: 1, ...options });
const draw = (rows, parents, steps, seed = 1) => drawForest(rows, parents, steps, randomSource(seed));
const SHAPES = [(z) => z, Math.exp, (z) => Number(z > 0.3), Math.round, (z) => Math.max(z, 0)];
const mixed = (table) => mapColumns(table, (cells, j) => cells.map(SHAPES[j % SHAPES.length]));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const breathe = async () => {};

const FORMS = {
  plain: {},
  'scale-free': { form: 'scale-free' },
  joint: { group: 'unit' },
  blossom: { form: 'blossom' },
};

describe.each(Object.entries(FORMS))('the %s form', (form, options) => {
  const fitForm = (table, more) =>
    fit(options.group ? { ...table, unit: table.V0.map((_, i) => i % 2) } : table, { ...options, ...more });
  const parents = [...chainOf(5), -1, -1];
  const table = draw(400, parents, crossStep(0.9));
  let fitted;
  const fitTable = () => (fitted ??= fitForm(table));

  test('finds dependence without correlation, and its lambda gives the graph again', async () => {
    const { edges, lambda, path, details } = await fitTable();
    expect(pairsOf(edges)).toEqual(truePairs(parents));
    expect(details.form).toBe(form);
    expect((await fitForm(table, { lambda })).edges).toEqual(edges);
    expect(path[0].edgeCount).toBe(0);
    expect(path.map((point) => point.lambda)).toEqual(path.map((point) => point.lambda).toSorted((a, b) => b - a));
    expect(path.find((point) => point.lambda === lambda).score).toBeCloseTo(
      Math.min(...path.map(({ score }) => score)),
      8,
    );
  });

  test('sees only ranks, on any number of threads', async () => {
    const wild = mapColumns(table, (cells) => cells.map((cell) => Math.exp(20 * cell)));
    expect((await fitForm(wild, { threads: 2 })).edges).toEqual((await fitTable()).edges);
  });

  test('leaves mixed noise with holes nearly empty', async () => {
    const noise = (rows) =>
      hideAtRandom(
        mixed(
          draw(
            rows,
            times(20, () => -1),
            null,
            rows,
          ),
        ),
        0.2,
        randomSource(2),
      );
    for (const rows of [30, 200]) expect((await fitForm(noise(rows))).edges.length).toBeLessThan(2);
  });

  test('keeps off the zeros, and off pairs that are never seen together', async () => {
    const { V0, V1, V2, V3 } = draw(300, chainOf(4), gaussianStep(0.8));
    const apart = { V0, V1, V2: V2.map((v, i) => (i < 150 ? v : null)), V3: V3.map((v, i) => (i < 150 ? null : v)) };
    const { edges, warnings } = await fitForm(apart, { zeros: [['V1', 'V0']], lambda: 0.01 });
    expect(pairsOf(edges)).toEqual(expect.arrayContaining(['V1-V2', 'V1-V3']));
    expect(pairsOf(edges).filter((pair) => ['V0-V1', 'V2-V3'].includes(pair))).toEqual([]);
    expect(warnings.map(({ code }) => code)).toContain('never-together');
  });

  test('takes three rows', async () => {
    expect((await fitForm({ V0: [1, 5, 2], V1: [3, 1, 2] })).edges).toEqual([]);
  });
});

test('a Gaussian pair has the information of its blurred distribution', async () => {
  const [rows, rho] = [20_000, 0.6];
  const { edges, correlation, precision } = await fit(draw(rows, [-1, 0, -1], gaussianStep(rho)), { lambda: 0.01 });
  const blurred = rho / (1 + 1.06 ** 2 * rows ** (-1 / 3));
  // Two standard errors of a correlation.
  expect(Math.abs(correlation.get(0, 1) - blurred)).toBeLessThan(0.01);
  expect(edges[0].weight).toBeCloseTo(-0.5 * Math.log(1 - correlation.get(0, 1) ** 2), 12);
  expect([edges.length, correlation.get(2, 2), precision]).toEqual([1, 1, null]);
  expect(correlation.get(0, 2)).toBeLessThan(0.03);
});

test.each(['held-out', 'cv'])(
  '%s recovers a mixed chain with holes, beside a column that hardly varies',
  async (select) => {
    const parents = chainOf(10);
    const table = hideAtRandom(mixed(draw(600, parents, gaussianStep(0.7))), 0.15, randomSource(3));
    const { edges } = await fit({ ...table, rare: times(600, (i) => Number(i === 7)) }, { select });
    expect(pairsOf(edges)).toEqual(truePairs(parents));
  },
);

/** The nodes in each node's tree, or null if the edges close a cycle. */
function treeSizes(branches, size) {
  let labels = times(size, (node) => node);
  for (const { parent, child } of branches) {
    const [kept, lost] = [labels[parent], labels[child]];
    if (kept === lost) return null;
    labels = labels.map((label) => (label === lost ? kept : label));
  }
  return labels.map((label) => labels.filter((other) => other === label).length);
}

const weightOf = (branches) => sum(branches.map(({ weight }) => weight));
const isWithin = (branches, size, most) => treeSizes(branches, size)?.every((nodes) => nodes <= most) ?? false;

function heaviestByEnumeration(branches, size, most) {
  const subsets = times(2 ** branches.length, (bits) => branches.filter((_, e) => (bits >> e) & 1));
  return Math.max(...subsets.filter((subset) => isWithin(subset, size, most)).map(weightOf));
}

function randomWeights(size, random) {
  const draws = times(size * size, random.uniform);
  return Float64Array.from(draws, (value, at) => value * draws[(at % size) * size + Math.floor(at / size)]);
}

describe('limited trees', () => {
  test('a forest is cut as well as by enumeration', () => {
    const property = fc.property(
      fc.nat(),
      fc.integer({ min: 2, max: 9 }),
      fc.integer({ min: 2, max: 6 }),
      (seed, size, most) => {
        const random = randomSource(seed);
        const tree = times(size - 1, (j) => ({
          parent: random.integer(j + 1),
          child: j + 1,
          weight: 1 + random.integer(9),
        }));
        const forest = tree.filter(() => random.uniform() < 0.9);
        const cut = cutForest(forest, size, most);
        expect(isWithin(cut, size, most)).toBe(true);
        expect(weightOf(cut)).toBe(heaviestByEnumeration(forest, size, most));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test("it cuts Kruskal's forest under a limit on degrees", async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const [size, most] = [9, 2 + (seed % 3)];
      const weights = randomWeights(size, randomSource(seed));
      const all = times(size, (child) =>
        times(child, (parent) => ({ parent, child, weight: weights[parent * size + child] })),
      );
      const greedy = [];
      const degree = (node) => greedy.filter(({ parent, child }) => parent === node || child === node).length;
      for (const edge of all.flat().toSorted((a, b) => b.weight - a.weight))
        if (Math.max(degree(edge.parent), degree(edge.child)) < most && treeSizes([...greedy, edge], size))
          greedy.push(edge);
      const found = await limitedForest(weights, size, most, breathe);
      expect(weightOf(found)).toBeCloseTo(heaviestByEnumeration(greedy, size, most), 12);
    }
  });

  test('`treeSize` cuts a chain at its weak links', async () => {
    const steps = times(9, (j) => gaussianStep(j % 3 === 0 ? 0.5 : 0.85));
    const { edges } = await fit(draw(400, chainOf(9), steps), { treeSize: 3 });
    expect(pairsOf(edges)).toEqual(truePairs(times(9, (j) => (j % 3 === 0 ? -1 : j - 1))));
  });
});

describe('the prior on hubs', () => {
  const degreesOf = (tree, size) =>
    times(size, (j) => tree.filter(({ parent, child }) => parent === j || child === j).length);

  test('raises its objective above that of the plain tree', async () => {
    const [size, penalty] = [15, 0.2];
    for (let seed = 1; seed <= 10; seed++) {
      const weights = randomWeights(size, randomSource(seed));
      const objective = (tree) =>
        sum(tree.map(({ parent, child }) => weights[parent * size + child])) -
        penalty * sum(degreesOf(tree, size).map(Math.log));
      const tree = await favourHubs({ breathe }, weights, size, penalty);
      expect(tree).toHaveLength(size - 1);
      expect(objective(tree)).toBeGreaterThanOrEqual(objective(spanningForest(weights, size)) - 1e-12);
    }
  });

  test('recovers weak stars better', async () => {
    const parents = starsOf(40, 20);
    const table = draw(150, parents, gaussianStep(0.4));
    const [plain, hubs] = [await fit(table), await fit(table, { form: 'scale-free' })];
    expect(hubs.details.prior).toBeGreaterThan(0);
    expect(f1(hubs.edges, parents)).toBeGreaterThan(f1(plain.edges, parents) + 0.05);
  });
});

describe('groups', () => {
  test('the bonus is a difference of digamma functions', () => {
    [-25 / 12, -5 / 6, 0, 5 / 6, 25 / 12].forEach((bonus, held) => expect(bonusFor(held, 4)).toBeCloseTo(bonus, 12));
  });

  test('each has its own forest, and the edges are their union', async () => {
    const forests = [
      [-1, 0, 1, 2],
      [-1, 0, 1, 0],
      [-1, -1, -1, -1],
    ];
    const table = stack(forests.map((parents, k) => draw(200, parents, gaussianStep(0.7), k + 1)));
    const { edges, details, columns } = await fit(table, { group: 'unit' });
    expect(details.groups.map(({ label, n, edges: own }) => [label, n, pairsOf(own)])).toEqual(
      forests.map((parents, k) => [`unit ${k}`, 200, truePairs(parents)]),
    );
    expect(pairsOf(edges)).toEqual(['V0-V1', 'V0-V3', 'V1-V2', 'V2-V3']);
    expect(columns).toHaveLength(4);
    expect(pairsOf((await fit(table, { group: 'unit', select: 'cv', folds: 3 })).edges)).toEqual(pairsOf(edges));
  });

  test('small ones borrow strength', async () => {
    const parents = chainOf(15);
    const tables = times(4, (k) => draw(60, parents, gaussianStep(0.4), k + 1));
    const { details } = await fit(stack(tables), { group: 'unit' });
    const alone = [];
    for (const table of tables) alone.push(f1((await fit(table)).edges, parents));
    expect(mean(details.groups.map(({ edges }) => f1(edges, parents)))).toBeGreaterThan(mean(alone) + 0.1);
  });
});

test('a blossom holds a Gaussian cycle that hangs from a non-Gaussian edge', async () => {
  const random = randomSource(1);
  const { V0, V1, V2 } = drawForest(1000, [-1, 0, 1], [null, crossStep(0.9), gaussianStep(0.5)], random);
  const V3 = V1.map((value, i) => 0.35 * (value + V2[i]) + 0.8 * random.normal());
  const { edges, details, converged } = await fit({ V0, V1, V2, V3 }, { form: 'blossom' });
  expect(pairsOf(edges)).toEqual(['V0-V1', 'V1-V2', 'V1-V3', 'V2-V3']);
  expect(details.blossoms).toEqual([{ pedicel: 'V1', columns: ['V1', 'V2', 'V3'] }]);
  expect(converged).toBe(true);
});

test.each([
  [{ form: 'nodewise' }, 'bad-option', /cannot be nodewise with the forest/],
  [{ form: 'joint' }, 'missing-option', /needs `group`/],
  [{ form: 'blossom', group: 'V0' }, 'unused-option', /`group`/],
  [{ form: 'scale-free', treeSize: 3 }, 'unused-option', /`treeSize`/],
  [{ treeSize: 1 }, 'bad-option', /`treeSize`/],
  [{ select: 'ebic' }, 'unsuitable-select', /held-out, cv/],
  [{ group: 'V0' }, 'too-large', /"V0" has 150 values/],
])('%o is refused', (options, code, reason) =>
  expect(fit(draw(150, chainOf(3), gaussianStep(0.5)), options)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(reason),
  }),
);

test('a search refuses a table past its limit', () =>
  expect(fit(named(times(2001, (j) => [j, 0.5, -1.5])), { form: 'blossom' })).rejects.toThrow(/up to 2000 columns/));
