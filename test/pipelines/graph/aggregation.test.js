import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { dealRows } from '../../../pipelines/selection/folds.js';
import { fitGraph, refitGraph, scoreRecovery } from '../../../src/index.js';
import { chainRows, normalRows, square, toColumns } from '../../support/designs.js';
import { withEngine } from '../../support/engine.js';
import { allPairs, largestDifference, logDeterminant, pearson, sampleCorrelation, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';
import { hideAtRandom, mapColumns } from '../../support/tables.js';

const method = 'aggregation';
const name = (j) => `V${j + 1}`;
const pairsOf = (size) => times(size, (j) => times(size - j - 1, (step) => [j, j + step + 1])).flat();
const estimateOn = async (matrix, edges) => (await refitGraph(matrix, { edges, tolerance: 1e-10 })).precision;

function denseOf({ names, diagonal, entries }, field) {
  const matrix = Matrix.diag(field === 'value' ? diagonal : diagonal.map(() => 0));
  for (const entry of entries) {
    const [j, k] = [entry.source, entry.target].map((node) => names.indexOf(node));
    matrix.set(j, k, entry[field]).set(k, j, entry[field]);
  }
  return matrix.to2DArray();
}

/** The weighted means of the estimate and of the adjacency matrix, over all 64 graphs on 4 columns. */
async function enumerate(fitted, judged, rows) {
  const graphs = [];
  for (let bits = 0; bits < 64; bits++) {
    const edges = pairsOf(4).filter((_, e) => (bits >> e) & 1);
    const precision = await estimateOn(fitted, edges);
    const fit = logDeterminant(precision.to2DArray()) - precision.mmul(new Matrix(judged)).trace();
    graphs.push({ precision, weight: Math.exp((rows / 2) * fit) * (edges.length / (Math.E * 12)) ** edges.length });
  }
  const total = sum(graphs.map(({ weight }) => weight));
  const average = (read) =>
    square(
      4,
      (j, k) => sum(graphs.map(({ precision, weight }) => weight * read(precision.get(j, k), j === k))) / total,
    );
  return {
    values: average((entry) => entry),
    frequencies: average((entry, isDiagonal) => +(entry !== 0 && !isDiagonal)),
  };
}

describe('aggregation', () => {
  test.each([0, 0.3])('averages as the enumeration of all graphs does, at the cutoff %d', async (cutoff) => {
    const ring = square(4, (j, k) => [1, 0.5, 0.3, 0.5][Math.abs(j - k)]);
    const rows = normalRows(120, ring, randomSource(3));
    const halves = await withEngine((engine) => dealRows({ engine, seed: 1 }, 120, 2));
    const [fitted, judged] = halves.map((half) =>
      allPairs(Object.values(toColumns(Array.from(half, (row) => rows[row]))), pearson),
    );
    const exact = await enumerate(
      fitted,
      judged.map((row) => row.map((r) => (Math.abs(r) < cutoff ? 0 : r))),
      60,
    );
    const options = { method, correlation: 'pearson', repair: 'none', lambda: 0, steps: 60_000, cutoff };
    const { details, edges } = await fitGraph(toColumns(rows), options);
    expect(exact.frequencies.flat().filter((share) => share > 0.1 && share < 0.9).length).toBeGreaterThan(2);
    expect(largestDifference(denseOf(details.average, 'frequency'), exact.frequencies)).toBeLessThan(0.02);
    expect(largestDifference(denseOf(details.average, 'value'), exact.values)).toBeLessThan(0.02);
    const frequent = pairsOf(4).filter(([j, k]) => exact.frequencies[j][k] > 0.5);
    expect(
      scoreRecovery(
        edges,
        frequent.map((pair) => pair.map(name)),
      ).f1,
    ).toBe(1);
  });

  // With no rows and a flat prior every proposal is taken, so the last step shows all the local updates before it.
  test.each([
    [12, 1e-4],
    [40, 0.02],
  ])('follows the exact estimate through 150 flips among %i columns', async (size, tolerance) => {
    const random = randomSource(size);
    const matrix = sampleCorrelation(size, 300, 2);
    const pairs = pairsOf(size).filter(() => random.uniform() < 6 / size);
    const [sources, targets] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
    const [judged, charges, priors] = [0, 0, 1].map((more) => new Float64Array(pairs.length + more));
    const weights = {
      candidates: { sources, targets },
      fitted: Float64Array.from(matrix.flat()),
      judged,
      charges,
      priors,
      rows: 0,
    };
    const plan = { burnIn: 0, seed: 1, stream: 1, onShare: async () => {} };
    const [before, after] = await withEngine(async ({ host: { search } }) => [
      await search.averageGraphs(weights, { ...plan, steps: 149 }),
      await search.averageGraphs(weights, { ...plan, steps: 150 }),
    ]);
    const last = (read) => Array.from(read(after), (mean, e) => 150 * mean - 149 * read(before)[e]);
    const isEdge = last(({ frequencies }) => frequencies);
    const exact = await estimateOn(
      matrix,
      pairs.filter((_, e) => isEdge[e] > 0.5),
    );
    const found = [last(({ precision }) => precision.values), last(({ precision }) => precision.diagonal)];
    expect(after.acceptance).toBe(1);
    expect(largestDifference(found, [pairs.map(([j, k]) => exact.get(j, k)), exact.diag()])).toBeLessThan(tolerance);
  });

  test.each([{}, { cutoff: 'cv' }, { select: 'ebic', pathLength: 3, pathRatio: 0.2 }])(
    'finds a chain with %j',
    async (options) => {
      const graph = await fitGraph(toColumns(chainRows(500, 12, 0.6, randomSource(1))), { method, ...options });
      expect(
        scoreRecovery(
          graph,
          times(11, (j) => [name(j), name(j + 1)]),
        ).f1,
      ).toBe(1);
      const exact = await estimateOn(graph.correlation, graph.edges);
      expect(largestDifference(graph.precision.to2DArray(), exact.to2DArray())).toBeLessThan(1e-3);
      expect(graph.devices.graph).toBe('cpu');
    },
  );

  test('chooses a cutoff between the noise and the signal', async () => {
    const random = randomSource(2);
    const rows = chainRows(400, 2, 0.8, random).map((row) => [...row, ...times(18, random.normal)]);
    const { details } = await fitGraph(toColumns(rows), { method, cutoff: 'cv' });
    expect(details.cutoff).toSatisfy((cutoff) => cutoff > 0.15 && cutoff < 0.7);
  });

  test('draws no edge among rare binary columns with holes', async () => {
    const random = randomSource(4);
    const binary = mapColumns(toColumns(chainRows(300, 60, 0, random)), (cells) => cells.map((z) => +(z > 0.8)));
    const { edges, details } = await fitGraph(hideAtRandom(binary, 0.3, random), { method });
    expect(details.candidates).toBeGreaterThan(100);
    expect(edges).toEqual([]);
  });

  test('keeps off the zeros, and depends on the seed but not on the threads', async () => {
    const table = toColumns(chainRows(100, 8, 0.5, randomSource(5)));
    const run = async (options) => (await fitGraph(table, { method, zeros: [['V1', 'V2']], ...options })).details;
    const details = await run({ threads: 1 });
    expect(denseOf(details.average, 'frequency')[0][1]).toBe(0);
    expect(await run({ threads: 2 })).toEqual(details);
    expect(await run({ seed: 2 })).not.toEqual(details);
  });

  test('can be stopped within the chain', async () => {
    const controller = new AbortController();
    const onProgress = ({ stage, share }) => stage.startsWith('averaging') && share !== null && controller.abort();
    const options = { method, steps: 1e8, signal: controller.signal, onProgress };
    await expect(fitGraph(toColumns(chainRows(50, 4, 0.5, randomSource(6))), options)).rejects.toThrow('aborted');
  });

  test.each([
    [20, 3, { matrix: true, n: 20 }, 'one half of the rows'],
    [20, 3, { cutoff: 2 }, '`cutoff` must be cv, or a number from 0 to 1'],
    [11, 3, {}, 'needs at least 12'],
    [12, 2001, {}, 'at most 2000 columns'],
  ])('refuses %i rows of %i columns with %j', async (n, size, options, message) => {
    const table = toColumns(chainRows(n, size, 0, randomSource(7)));
    await expect(fitGraph(table, { method, ...options })).rejects.toThrow(message);
  });
});
