import { inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { CRITERIA } from '../../pipelines/selection/criteria.js';
import { splitIntoFolds } from '../../pipelines/selection/folds.js';
import { fitGraph, graphicalLasso, latentCorrelation, scoreRecovery, simulate } from '../../src/index.js';
import { withEngine } from '../support/engine.js';
import { leastEigenvalue, logDeterminant, sum } from '../support/naive.js';
import { times } from '../support/random.js';

const bestScore = ({ path }) => Math.min(...path.map(({ score }) => score));
const misfit = (matrix, precision) => matrix.mmul(precision).trace() - logDeterminant(precision.to2DArray());

describe.each(Object.keys(CRITERIA).map((select) => ({ select })))('the graphical lasso by $select', (options) => {
  test('finds the edges of a mixed chain with holes, and reports the best point of its path', async () => {
    const truth = await simulate({ n: 600, p: 15, holes: 0.05 });
    const graph = await fitGraph(truth.table, options);
    expect(scoreRecovery(graph, truth).recall).toBe(1);
    expect(graph.converged).toBe(true);
    const chosen = graph.path.find(({ lambda }) => lambda === graph.lambda);
    expect(chosen).toMatchObject({ edgeCount: graph.edges.length, score: expect.closeTo(bestScore(graph), 4) });
  });

  test('is positive definite with p above n, a copy, a level seen once and a pair never seen together', async () => {
    const { table } = await simulate({ n: 30, p: 40 });
    const odd = (row, i) => ({ copy: row.V1, once: +(i === 3), [i % 2 ? 'left' : 'right']: row.V1 + i / 50 });
    const graph = await fitGraph(
      table.toRecords().map((row, i) => ({ ...row, ...odd(row, i) })),
      options,
    );
    const [left, right] = ['left', 'right'].map((name) => graph.precision.names.indexOf(name));
    expect(leastEigenvalue(graph.precision.to2DArray())).toBeGreaterThan(0);
    expect(graph.precision.get(left, right)).toBe(0);
    expect(graph.warnings.some(({ code }) => code === 'constant-in-fold')).toBe(options.select === 'cv');
  });

  test('explains an empty graph', async () => {
    const graph = await fitGraph({ a: times(40, (i) => i % 2), b: times(40, (i) => (i >> 1) % 2) }, options);
    expect(graph).toMatchObject({ edges: [], warnings: [{ code: 'empty-graph' }] });
  });
});

describe('scores follow their definitions', async () => {
  const [n, p] = [150, 8];
  const { table } = await simulate({ n, p, margins: 'normal' });
  const charge = Math.log(n) + 4 * 0.25 * Math.log(p);

  test.each([
    [{ select: 'ebic', gamma: 0.25 }, (loss, edges) => n * loss + edges * charge],
    [{ select: 'hbic' }, (loss, edges) => loss + (edges * Math.log(Math.log(n)) * Math.log(p)) / n],
    [{ select: 'refit', gamma: 0.25 }, (loss, edges) => n * loss + edges * (Math.PI / 3) ** 2 * charge],
  ])('%j', async (options, score) => {
    const graph = await fitGraph(table, options);
    expect(bestScore(graph)).toBeCloseTo(score(misfit(graph.correlation, graph.precision), graph.edges.length), 6);
  });

  test('cv', async () => {
    const graph = await fitGraph(table, { select: 'cv', folds: 4, seed: 9, tolerance: 1e-9 });
    const folds = await withEngine((engine) => splitIntoFolds({ engine, seed: 9 }, n, 4));
    expect(folds.flatMap(({ heldOut }) => [...heldOut]).toSorted((a, b) => a - b)).toEqual(times(n, (i) => i));
    const records = table.toRecords();
    const correlate = async (rows, repair) =>
      (
        await latentCorrelation(
          Array.from(rows, (i) => records[i]),
          { repair },
        )
      ).correlation;
    const losses = folds.map(async ({ training, heldOut }) => {
      const [{ precision }] = await graphicalLasso(await correlate(training, 'clip'), {
        lambda: graph.lambda,
        tolerance: 1e-9,
      });
      return misfit(await correlate(heldOut, 'none'), precision);
    });
    expect(bestScore(graph)).toBeCloseTo(sum(await Promise.all(losses)) / 4, 6);
  });

  test('the default reports the unpenalised estimate', async () => {
    const { edges, precision, correlation } = await fitGraph(table);
    const fitted = inverse(precision);
    const positions = edges.map(({ source, target }) => [source, target].map((name) => table.names.indexOf(name)));
    expect(positions.map((pair) => fitted.get(...pair))).toEqual(
      positions.map((pair) => expect.closeTo(correlation.get(...pair), 3)),
    );
  });

  test('a matrix with its n gives the graph of its data', async () => {
    const fromData = await fitGraph(table, { correlation: 'pearson' });
    const { correlation } = await latentCorrelation(table, { correlation: 'pearson', repair: 'none' });
    expect((await fitGraph(correlation, { matrix: true, n })).edges).toEqual(fromData.edges);
  });

  test('a given path is walked whole, with a warning if its last point wins', async () => {
    const { path, warnings } = await fitGraph(table, { pathLength: 3, pathRatio: 0.81 });
    expect(path.map(({ lambda }) => lambda / path[0].lambda)).toEqual([1, 0.9, 0.81].map((x) => expect.closeTo(x, 12)));
    expect(warnings).toMatchObject([{ code: 'path-too-short' }]);
  });
});

test.each([
  ['more columns than rows', { graph: 'hub', n: 100, p: 150, strength: 0.95 }, 0.85],
  ['a dense graph', { graph: 'random', degree: 8, n: 5000, p: 16, strength: 0.95 }, 0.9],
  ['rare binary columns', { n: 300, p: 40, margins: [(u) => +(u > 0.98), 'normal', 'ordinal', 'skewed'] }, 0.55],
])('the default copes with %s', async (_, design, leastF1) => {
  const truth = await simulate(design);
  expect(scoreRecovery(await fitGraph(truth.table), truth).f1).toBeGreaterThan(leastF1);
});

test.each([1, 2, 3, 4, 5, 6])('a column derived from another leaves a chain intact, seed %i', async (seed) => {
  const truth = await simulate({ n: 500, p: 4, margins: 'normal', seed });
  const { edges } = await fitGraph(truth.table.toRecords().map((row) => ({ ...row, high: +(row.V1 > 0) })));
  const merged = edges.map(({ source, target }) => [source, target === 'high' && source !== 'V1' ? 'V1' : target]);
  expect(scoreRecovery(merged, [...truth.edges, ['V1', 'high']]).f1).toBe(1);
  expect(edges.filter(({ weight }) => weight < 0)).toEqual([]);
});

test('rare levels that never meet leave a chain intact', async () => {
  const truth = await simulate({ n: 1000, p: 20, margins: 'normal' });
  const rare = (i) => Object.fromEntries(times(3, (group) => [`rare${group}`, +(Math.floor(i / 10) === group)]));
  const graph = await fitGraph(truth.table.toRecords().map((row, i) => ({ ...row, ...rare(i) })));
  expect(scoreRecovery(graph, truth).f1).toBe(1);
});

test('the default draws no edge in noise, and says why', async () => {
  const { edges, warnings } = await fitGraph((await simulate({ n: 300, p: 40, strength: 1e-9 })).table);
  expect(edges).toEqual([]);
  expect(warnings.at(-1).message).toMatch(/empty.*300 rows.*`lambda` below/);
});

test.each([
  ['missing-option', { matrix: true }],
  ['unused-option', { n: 10 }],
  ['unused-option', { lambda: 0.1, select: 'ebic' }],
  ['unused-option', { select: 'cv', gamma: 0 }],
  ['needs-rows', { matrix: true, n: 50, select: 'cv' }],
  ['too-few-rows', { select: 'cv' }],
])('%s: %j', async (code, options) => {
  const matrix = { a: [1, 0.5, 0.2], b: [0.5, 1, 0.1], c: [0.2, 0.1, 1] };
  await expect(fitGraph(matrix, options)).rejects.toMatchObject({ name: 'OptionError', code });
});

test.each([
  ['ebic', 20],
  ['hbic', 8],
])('%s waits out the hump that a strong common factor puts before its best graph', async (select, n) => {
  const matrix = Array.from({ length: 10 }, (_, j) => Array.from({ length: 10 }, (_entry, k) => (j === k ? 1 : 0.95)));
  const { path, edges } = await fitGraph(matrix, { matrix: true, n, select });
  expect(path.slice(1, 5).every(({ score }) => score > path[0].score)).toBe(true);
  expect(edges).toHaveLength(45);
});
