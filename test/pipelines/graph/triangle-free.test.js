import { Matrix, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { triangleFreeGraph } from '../../../kernels/triangle-free.js';
import { fitGraph } from '../../../src/index.js';
import { autoregressive, chainRows, normalRows, square, toColumns } from '../../support/designs.js';
import { naiveInformation } from '../../support/information.js';
import { midRanks, normalQuantile } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns } from '../../support/tables.js';

const fit = (data, options) => fitGraph(data, { method: 'triangle-free', threads: 1, ...options });
const edgesOf = ({ edges }) => edges.map(({ source, target }) => `${source}-${target}`).toSorted();
const pairsWhere = (size, holds) =>
  times(size, (k) => times(k, (j) => [j, k]))
    .flat()
    .filter(([j, k]) => holds(j, k));
const namesWhere = (size, holds) =>
  pairsWhere(size, holds)
    .map(([j, k]) => `V${j + 1}-V${k + 1}`)
    .toSorted();
const chainOf = (size) => namesWhere(size, (j, k) => k === j + 1);
const covarianceOf = (size, isEdge, weight) =>
  inverse(new Matrix(square(size, (j, k) => (j === k ? 1 : -weight * isEdge(j, k)))))
    .to2DArray()
    .map((row, j, rows) => row.map((_, k) => rows[Math.min(j, k)][Math.max(j, k)]));

const inCycle = (size) => (j, k) => [1, size - 1].includes(Math.abs(j - k));
const inGrid = (j, k) => Math.abs((j % 5) - (k % 5)) + Math.abs(Math.floor(j / 5) - Math.floor(k / 5)) === 1;
const CHAIN = toColumns(chainRows(400, 6, 0.7, randomSource(1)));

describe('the search', () => {
  async function search(matrix) {
    const problem = { strengths: Float64Array.from(matrix.flat()), size: matrix.length, forbidden: new Set() };
    const { sources, targets } = await triangleFreeGraph(problem, async () => {});
    return Array.from(sources, (j, e) => `V${j + 1}-V${targets[e] + 1}`).toSorted();
  }

  test.each([
    ['distinct', (u) => u],
    ['tied', (u) => Math.floor(4 * u) / 3],
    ['nearly equal', (u) => 0.5 + 1e-9 * u],
  ])('finds the relative neighbourhood graph of %s strengths', async (_, shape) => {
    for (const size of [2, 3, 32, 70]) {
      const { uniform } = randomSource(size);
      const matrix = square(size, () => shape(uniform()));
      const keyOf = (j, k) => Math.min(j, k) * size + Math.max(j, k);
      const strengths = matrix.flat();
      const precedes = (a, b) => strengths[a] > strengths[b] || (strengths[a] === strengths[b] && a < b);
      const isExplained = (j, k) =>
        matrix.some((__, l) => l !== j && l !== k && [j, k].every((end) => precedes(keyOf(end, l), keyOf(j, k))));
      expect(await search(matrix)).toEqual(namesWhere(size, (j, k) => matrix[j][k] > 0 && !isExplained(j, k)));
    }
  });
});

describe('on a correlation', () => {
  test.each([
    ['a cycle of 4', 4, inCycle(4), 0.3],
    ['a cycle of 5', 5, inCycle(5), 0.3],
    ['a grid', 25, inGrid, 0.2],
  ])('the population gives %s and its partial correlations', async (_, size, isEdge, weight) => {
    const graph = await fit(covarianceOf(size, isEdge, weight), { matrix: true, n: 1000, lambda: 0, repair: 'none' });
    expect(edgesOf(graph)).toEqual(namesWhere(size, isEdge));
    expect(graph.weight).toBe('partial-correlation');
    for (const edge of graph.edges) expect(edge.weight).toBeCloseTo(weight, 3);
  });

  test("an edge needs Fisher's z beyond Bonferroni's level", async () => {
    const critical = Math.tanh(-normalQuantile(0.01 / 2 / 6) / Math.sqrt(100 - 3));
    const matrix = square(4, (j, k) =>
      j === k ? 1 : j + k === 1 ? -1.001 * critical : j + k === 5 ? 0.999 * critical : 0,
    );
    expect(edgesOf(await fit(matrix, { matrix: true, n: 100, alpha: 0.01, repair: 'none' }))).toEqual(['V1-V2']);
  });

  test.each(['significance', 'refit', 'ebic', 'hbic', 'cv'])('%s finds a chain', async (select) => {
    expect(edgesOf(await fit(CHAIN, { correlation: 'spearman', select }))).toEqual(chainOf(6));
  });

  test('to forbid pairs without an edge changes nothing, and to forbid an edge lets another in', async () => {
    const under = async (...zeros) => edgesOf(await fit(autoregressive(4, 0.7), { matrix: true, n: 900, zeros }));
    expect(await under([0, 2], [1, 3])).toEqual(chainOf(4));
    expect(await under([0, 1])).toEqual(['V1-V3', 'V2-V3', 'V3-V4']);
  });
});

describe('on mutual information', () => {
  test('weights and correlations are the information of the mid-ranks on the shared rows', async () => {
    const table = hideAtRandom({ a: CHAIN.V1, b: CHAIN.V2.map(Math.round) }, 0.2, randomSource(2));
    const copula = Object.values(table).map((cells) => {
      const observed = cells.filter((cell) => cell !== null).length;
      return midRanks(cells.map((cell) => cell ?? NaN)).map((rank) => (rank - 0.5) / observed);
    });
    const bandwidths = times(2, () => 0.5 * (Math.log(400) / 400) ** (1 / 6));
    const nats = naiveInformation(copula, { kernel: 'reflected', gridSize: 16, bandwidths }, 0, 1);
    const graph = await fit(table);
    expect(graph).toMatchObject({ weight: 'mutual-information', precision: null, select: 'significance' });
    expect(graph.edges[0].weight).toBeCloseTo(nats, 6);
    expect(graph.correlation.get(0, 1)).toBeCloseTo(Math.sqrt(1 - Math.exp(-2 * nats)), 5);
  });

  test('increasing transforms change nothing at all', async () => {
    const bent = mapColumns(CHAIN, (cells, j) => cells.map(j % 2 === 0 ? (z) => Math.exp(9 * z) : Math.atan));
    const [plain, other] = [await fit(CHAIN), await fit(bent)];
    expect(edgesOf(plain)).toEqual(chainOf(6));
    expect(other.edges).toEqual(plain.edges);
    expect(other.correlation.to2DArray()).toEqual(plain.correlation.to2DArray());
  });

  test('it finds a grid, and the reported threshold gives the same graph', async () => {
    const rows = normalRows(2500, covarianceOf(25, inGrid, 0.24), randomSource(3));
    const graph = await fit(rows);
    expect(edgesOf(graph)).toEqual(namesWhere(25, inGrid));
    expect((await fit(rows, { lambda: graph.lambda })).edges).toEqual(graph.edges);
  });

  test('it sees dependence without correlation', async () => {
    const { normal } = randomSource(4);
    const x = times(500, normal);
    const table = {
      x,
      bowl: x.map((z) => z * z + 0.5 * normal()),
      fan: x.map((z) => z * normal()),
      other: times(500, normal),
    };
    expect(edgesOf(await fit(table))).toEqual(['x-bowl', 'x-fan']);
  });

  test('it finds a chain of binary columns with holes', async () => {
    const random = randomSource(5);
    const rows = times(800, () => {
      let state = random.uniform() < 0.5;
      return times(8, () => Number((state = state !== random.uniform() < 0.2)));
    });
    expect(edgesOf(await fit(hideAtRandom(toColumns(rows), 0.2, random)))).toEqual(chainOf(8));
  });

  test('a column with a few rows, strongly tied to all by chance, cuts no edge', async () => {
    const table = { ...toColumns(chainRows(600, 3, 0.3, randomSource(6))), rare: times(600, () => null) };
    for (const row of [0, 1]) for (const cells of Object.values(table)) cells[row] = row === 0 ? -9 : 9;
    expect(edgesOf(await fit(table, { lambda: 0 }))).toEqual(['V1-rare', 'V2-rare', 'V3-rare']);
    expect(edgesOf(await fit(table))).toEqual(chainOf(3));
  });

  test('pairs that are forbidden, or never seen to vary together, get no edge', async () => {
    const half = (cells, side) => cells.map((cell, i) => (i % 2 === side ? cell : null));
    const table = { a: half(CHAIN.V1, 0), b: half(CHAIN.V1, 1), c: CHAIN.V2.map((z, i) => (i % 2 === 0 ? 0 : z)) };
    const graph = await fit(table, { lambda: 0 });
    expect(edgesOf(graph)).toEqual(['b-c']);
    expect(graph.warnings.map(({ code }) => code)).toContain('never-together');
    expect((await fit(table, { lambda: 0, zeros: [['b', 'c']] })).edges).toEqual([]);
  });

  test('alpha is the chance of any edge in mixed noise with holes', async () => {
    const shapes = [Math.exp, (z) => Number(z > 0), (z) => Number(z > 1), Math.round, (z) => Math.max(z, 0.5)];
    let withEdges = 0;
    for (let seed = 1; seed <= 120; seed++) {
      const random = randomSource(1000 * seed);
      const table = toColumns(times(200, () => times(10, (j) => shapes[j % 5](random.normal()))));
      withEdges += Number((await fit(hideAtRandom(table, 0.25, random), { alpha: 0.2 })).edges.length > 0);
    }
    // With independent tests 120 (1 - exp(-0.2)) = 22 are expected, with a standard deviation of 4.2.
    expect(Math.abs(withEdges - 22)).toBeLessThan(11);
  });
});

test.each([
  [{ select: 'ebic' }, /cannot be ebic with the triangle-free method without a `correlation`/],
  [{ repair: 'nearest' }, /`repair` has no effect/],
  [{ alpha: 0.1, lambda: 0.2 }, /`alpha` has no effect with `lambda`/],
  [{ alpha: 0.1, correlation: 'latent', select: 'refit' }, /`alpha` has no effect when `select` is refit/],
  [{ alpha: 0 }, /`alpha` must be/],
])('%o is refused', (options, message) => expect(fit(CHAIN, options)).rejects.toThrow(message));
