import { Matrix, determinant, inverse, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { graphMarginals } from '../../../pipelines/graph/methods/feedback/marginals.js';
import { fitGraph, refitGraph, scoreRecovery } from '../../../src/index.js';
import { chainRows, dot, square, toColumns } from '../../support/designs.js';
import { largestDifference, sampleCorrelation, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns } from '../../support/tables.js';

const EXACT = { matrix: true, n: 500, repair: 'none' };
const name = (j) => `V${j + 1}`;
const chainOf = (size, first = 0) => times(size - 1, (j) => [name(first + j), name(first + j + 1)]);
const gap = (first, second) =>
  largestDifference(Matrix.checkMatrix(first).to2DArray(), Matrix.checkMatrix(second).to2DArray());
const logVolume = (matrix) => Math.log(determinant(matrix));
const divergence = (matrix, precision) => {
  const product = new Matrix(matrix).mmul(precision);
  return (product.trace() - matrix.length - logVolume(matrix) - logVolume(precision)) / 2;
};
const brownian = (size) => square(size, (j, k) => ((j + 1) ** 0.4 + (k + 1) ** 0.4 - Math.abs(j - k) ** 0.4) / 2);

/** All trees on four nodes: the sets of three pairs that touch every node. */
function allTrees(nodes) {
  const pairs = nodes.flatMap((j, a) => nodes.slice(a + 1).map((k) => [j, k]));
  const subsets = times(64, (bits) => pairs.filter((_, e) => (bits >> e) & 1));
  return subsets.filter((edges) => edges.length === 3 && new Set(edges.flat()).size === 4);
}

/** By the general solver, over every tree on the four nodes that are no hubs. */
async function bestByBruteForce(matrix, hubs, isAllowed = () => true) {
  const nodes = times(matrix.length, name);
  const spokes = hubs.flatMap((hub) => nodes.filter((node) => node !== hub).map((node) => [hub, node]));
  const fits = [];
  for (const tree of allTrees(nodes.filter((node) => !hubs.includes(node))).filter((edges) => edges.every(isAllowed)))
    fits.push((await refitGraph(matrix, { edges: [...spokes, ...tree], tolerance: 1e-10 })).precision);
  return fits.toSorted((a, b) => divergence(matrix, a) - divergence(matrix, b))[0];
}

/** The hubs are the first columns, and the rest is a chain once they are held fixed. */
function hubRows(n, size, count, random) {
  const loadings = times(size, () => times(count, () => (random.uniform() < 0.5 ? -0.7 : 0.7)));
  return chainRows(n, size, 0.5, random).map((row) => {
    const hubs = times(count, random.normal);
    return [...hubs, ...row.map((z, j) => z + dot(hubs, loadings[j]))];
  });
}

/** The fitted correlations of a result with hidden hubs. */
function impliedBy({ precision, details }) {
  const loadings = new Matrix(details.loadings);
  return inverse(precision).add(loadings.transpose().mmul(loadings));
}

describe('chow-liu', () => {
  test.each([1, 2])('is the most likely of all trees, also without its best edge (seed %i)', async (seed) => {
    const matrix = sampleCorrelation(4, 12, seed);
    const tree = await fitGraph(matrix, { method: 'chow-liu', ...EXACT });
    expect(gap(tree.precision, await bestByBruteForce(matrix, []))).toBeLessThan(1e-7);
    const { source, target } = tree.edges[0];
    const other = await fitGraph(matrix, { method: 'chow-liu', zeros: [[source, target]], ...EXACT });
    const best = await bestByBruteForce(matrix, [], ([j, k]) => j !== source || k !== target);
    expect(gap(other.precision, best)).toBeLessThan(1e-7);
  });

  test('keeps the branches beyond lambda', async () => {
    const matrix = sampleCorrelation(15, 40, 4);
    const { edges, correlation } = await fitGraph(matrix, { method: 'chow-liu', ...EXACT });
    const strengths = edges.map(({ source, target }) => Math.abs(correlation.get(source, target)));
    const lambda = strengths.toSorted()[6];
    const pruned = await fitGraph(matrix, { method: 'chow-liu', lambda, ...EXACT });
    expect(pruned.edges).toHaveLength(7);
    expect(
      scoreRecovery(
        pruned,
        edges.filter((_, e) => strengths[e] > lambda),
      ).f1,
    ).toBe(1);
  });

  test.each(['refit', 'ebic', 'hbic', 'cv'])('is pruned to the true forest by %s', async (select) => {
    const random = randomSource(5);
    const rows = chainRows(600, 6, 0.6, random).map((row) => [...row, ...times(6, random.normal)]);
    const { recall, falsePositives } = scoreRecovery(
      await fitGraph(toColumns(rows), { method: 'chow-liu', select }),
      chainOf(6),
    );
    expect(recall).toBe(1);
    expect(falsePositives).toBeLessThanOrEqual(select === 'refit' || select === 'ebic' ? 0 : 3);
  });

  test('names exact copies in a matrix that is not repaired', async () => {
    const table = { a: [1.5, 2.5, 4.5, 3.5], b: [3, 5, 9, 7], c: [0.1, 0.7, 0.2, 0.4] };
    const options = { method: 'chow-liu', correlation: 'pearson', repair: 'none' };
    await expect(fitGraph(table, options)).rejects.toThrow('singular or indefinite at "a", "b"');
  });
});

describe('feedback', () => {
  test.each([1, 2])('is the most likely model with given hubs (seed %i)', async (seed) => {
    const [matrix, hubs] = [sampleCorrelation(6, 15, seed), ['V5', 'V2']];
    const { precision, details, devices } = await fitGraph(matrix, { method: 'feedback', hubs, ...EXACT });
    expect(gap(precision, await bestByBruteForce(matrix, hubs))).toBeLessThan(1e-6);
    expect(details).toMatchObject({
      hubs,
      loadings: null,
      divergence: expect.closeTo(divergence(matrix, precision), 9),
    });
    expect(details.logDeterminant).toBeCloseTo(logVolume(precision), 9);
    expect(devices.graph).toBe('cpu');
  });

  test.each([8, 9])('adds the hub that leaves the least divergence, among %i columns', async (size) => {
    const matrix = sampleCorrelation(size, 20, size);
    const { details } = await fitGraph(matrix, { method: 'feedback', hubCount: 3, ...EXACT });
    expect(details.divergencePath).toHaveLength(4);
    for (const [count, hub] of details.hubs.entries()) {
      const earlier = details.hubs.slice(0, count);
      const divergences = new Map();
      for (const other of times(size, name).filter((node) => !earlier.includes(node))) {
        const { precision } = await fitGraph(matrix, { method: 'feedback', hubs: [...earlier, other], ...EXACT });
        divergences.set(other, divergence(matrix, precision));
      }
      expect(divergences.get(hub)).toBe(Math.min(...divergences.values()));
      expect(details.divergencePath[count + 1]).toBeCloseTo(divergences.get(hub), 9);
    }
  });

  test('finds the number of hubs, and none in noise or in a strong chain with holes', async () => {
    const random = randomSource(6);
    const hubsOf = async (table) => (await fitGraph(table, { method: 'feedback' })).details.hubs.toSorted();
    const coarse = (table) => mapColumns(table, (cells, j) => (j % 2 ? cells : cells.map((z) => +(z > 0))));
    expect(await hubsOf(toColumns(hubRows(400, 15, 2, random)))).toEqual(['V1', 'V2']);
    expect(await hubsOf(coarse(toColumns(chainRows(30, 60, 0, random))))).toEqual([]);
    expect(await hubsOf(hideAtRandom(toColumns(chainRows(1500, 20, 0.9, random)), 0.3, random))).toEqual([]);
  });

  test('leaves out forbidden edges of hubs, and is the estimate on what remains', async () => {
    const matrix = sampleCorrelation(7, 30, 7);
    const zeros = ['V2', 'V4', 'V6'].map((other) => ['V1', other]);
    const options = { method: 'feedback', hubs: ['V1', 'V2'], zeros, tolerance: 1e-9, ...EXACT };
    const { precision, edges, details } = await fitGraph(matrix, options);
    expect([...zeros.map(([j, k]) => precision.get(j, k)), edges.length]).toEqual([0, 0, 0, 12]);
    expect(gap(precision, (await refitGraph(matrix, { edges, tolerance: 1e-9 })).precision)).toBeLessThan(1e-7);
    expect(details.divergence).toBeCloseTo(divergence(matrix, precision), 9);
  });

  test('prunes the branches by refit, and keeps the edges of the hub', async () => {
    const random = randomSource(9);
    const table = toColumns(hubRows(500, 6, 1, random).map((row) => [...row, ...times(3, random.normal)]));
    const truth = [...chainOf(6, 1), ...times(9, (j) => ['V1', name(j + 1)])];
    expect(scoreRecovery(await fitGraph(table, { method: 'feedback', select: 'refit' }), truth).f1).toBe(1);
  });

  test.each([
    [32, 1, 0.5566],
    [64, 3, 0.8089],
  ])('has the known divergence on %i points of fractional Brownian motion', async (size, hidden, known) => {
    const graph = await fitGraph(brownian(size), { method: 'feedback', hidden, ...EXACT });
    const { divergencePath, logDeterminant: reported } = graph.details;
    expect(graph.converged).toBe(true);
    expect(divergence(graph.correlation.to2DArray(), inverse(impliedBy(graph)))).toBeCloseTo(
      graph.details.divergence,
      8,
    );
    expect(Math.abs(graph.details.divergence / known - 1)).toBeLessThan(0.004);
    expect(reported).toBeCloseTo(-logVolume(impliedBy(graph)), 8);
    expect(divergencePath).toEqual(divergencePath.toSorted((a, b) => b - a));
  });

  test('meets the likelihood equations on a pruned tree with hidden hubs', async () => {
    const graph = await fitGraph(brownian(20), {
      method: 'feedback',
      hidden: 2,
      lambda: 0.35,
      tolerance: 1e-9,
      ...EXACT,
    });
    const error = impliedBy(graph).sub(graph.correlation);
    const at = (node) => graph.correlation.names.indexOf(node);
    expect(graph.edges.length).toSatisfy((count) => count > 0 && count < 19);
    const onGraph = [...error.diag(), ...graph.edges.map(({ source, target }) => error.get(at(source), at(target)))];
    expect(Math.hypot(...onGraph)).toBeLessThan(1e-9);
    expect(error.mmul(graph.precision).mmul(new Matrix(graph.details.loadings).transpose()).norm()).toBeLessThan(1e-6);
  });

  test.each(['ebic', 'cv'])('finds the chain behind hidden hubs by %s', async (select) => {
    const table = toColumns(hubRows(1000, 16, 2, randomSource(8)).map((row) => row.slice(2)));
    expect(scoreRecovery(await fitGraph(table, { method: 'feedback', hidden: 2, select }), chainOf(16)).f1).toBe(1);
  });

  test.each([
    [{ hubs: ['V1', 'V1'] }, 'twice'],
    [{ hubs: ['v2'] }, 'Did you mean "V2"?'],
    [{ hubs: ['V1'], hubCount: 1 }, '`hubCount` has no effect with `hubs`'],
    [{ hidden: 1, hubs: [] }, '`hubs` has no effect with `hidden`'],
    [{ hidden: 1, select: 'refit' }, '`select` cannot be refit'],
    [{ hidden: 5 }, '`hidden` must be below'],
    [{ hubCount: 5 }, '`hubCount` must be below'],
  ])('refuses %j', async (options, message) => {
    await expect(fitGraph(brownian(5), { method: 'feedback', ...EXACT, ...options })).rejects.toThrow(message);
  });
});

describe('graphMarginals', () => {
  function expectDense(marginals, precision, potential) {
    const means = solve(precision, Matrix.columnVector(potential)).to1DArray();
    const volume = logVolume(precision);
    expect(gap([marginals.means, marginals.variances], [means, inverse(precision).diag()])).toBeLessThan(1e-9);
    expect(marginals.logDeterminant).toBeCloseTo(volume, 9);
    const constant = potential.length * Math.log(2 * Math.PI);
    expect(marginals.logNormaliser).toBeCloseTo((constant - volume + dot(potential, means)) / 2, 9);
  }

  test.each(times(6, (seed) => seed))('equals the dense inverse on a random graph (seed %i)', async (seed) => {
    const random = randomSource(seed);
    const all = times(25, (source) => times(source, (target) => ({ source, target, value: random.normal() }))).flat();
    const entries = all.filter(() => random.uniform() < 0.04 * seed);
    const dense = Matrix.zeros(25, 25);
    for (const { source, target, value } of entries) dense.set(source, target, value).set(target, source, value);
    const diagonal = dense.to2DArray().map((row) => 0.1 + sum(row.map(Math.abs)));
    const potential = times(25, random.normal);
    const marginals = await graphMarginals({ diagonal, entries }, { potential, hubs: seed % 2 ? ['V3'] : undefined });
    expectDense(marginals, dense.add(Matrix.diag(diagonal)), potential);
  });

  test.each([{ hubCount: 2 }, { hidden: 2 }])('takes a result with %j', async (options) => {
    const graph = await fitGraph(brownian(12), { method: 'feedback', ...options, ...EXACT });
    const marginals = await graphMarginals(graph, { potential: { V2: 1.5 } });
    expect(marginals.hubs).toEqual(graph.details.hubs);
    expectDense(
      marginals,
      options.hidden ? inverse(impliedBy(graph)) : graph.precision,
      times(12, (j) => (j === 1 ? 1.5 : 0)),
    );
  });

  test('solves a ring that is too long for a dense matrix', async () => {
    const size = 20_000;
    const entries = times(size, (source) => ({ source, target: (source + 1) % size, value: -1 }));
    const { variances, hubs } = await graphMarginals({ diagonal: times(size, () => 2.5), entries });
    expect(hubs).toHaveLength(1);
    expect(variances.every((variance) => Math.abs(variance - 1 / Math.sqrt(2.5 ** 2 - 4)) < 1e-12)).toBe(true);
  });

  const link = (source, target, value) => ({ source, target, value });
  test.each([
    [[link(0, 1, 2)], {}, 'not positive definite at'],
    [[link(0, 1, -0.6), link(1, 2, -0.6), link(0, 2, -0.6)], {}, 'not positive definite on its cycles'],
    [[link(0, 1, 0.1), link('V2', 'V1', 0.1)], {}, 'comes twice'],
    [[link(0, 3, 0.1)], {}, 'not in the model'],
    [[link(0, 1, NaN)], {}, 'Give a number'],
    [[], { potential: [1] }, '`potential` has 1 number'],
    [[], { potential: { V4: 1 } }, '`potential` names "V4"'],
  ])('refuses %j with %j', async (entries, options, message) => {
    await expect(graphMarginals({ diagonal: [1, 1, 1], entries }, options)).rejects.toThrow(message);
  });
});
