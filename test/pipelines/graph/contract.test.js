// What every graph method must do, in each of its forms.
import { describe, expect, test } from 'vitest';
import { GRAPH_METHODS } from '../../../pipelines/graph/estimators.js';
import { planGraph } from '../../../pipelines/graph/graph-options.js';
import { CORRELATIONS } from '../../../pipelines/correlation/estimators.js';
import { CRITERIA, OWN_RULES } from '../../../pipelines/selection/criteria.js';
import { createReport, describeNodes, fitGraph, plot, scoreRecovery, simulate } from '../../../src/index.js';
import { viewOf } from '../../../src/views/view-of.js';
import { times } from '../../support/random.js';
import { columnsOf, mapColumns } from '../../support/tables.js';

const FORMS = [
  ...Object.keys(GRAPH_METHODS).map((method) => ({ method })),
  { method: 'neighbourhood', rule: 'and' },
  { method: 'score-matching', family: 'normal-conditional' },
  { method: 'feedback', hubCount: 1 },
  { method: 'forest', form: 'scale-free' },
  { method: 'forest', form: 'blossom' },
  { method: 'triangle-free', correlation: 'latent' },
  { method: 'discrete', form: 'glasso' },
];
const SPANNING = ['chow-liu', 'feedback'];
const hasEdge = ({ edges }, first, second) => edges.some(({ source, target }) => source === first && target === second);

describe.each(FORMS)('%j', async (options) => {
  const { estimator } = await planGraph(options);
  const margins = { matrix: 'mixed', numbers: 'normal', categories: ['binary', 'ordinal'] }[estimator.input];
  const truth = await simulate({ n: 500, p: 8, margins, holes: 0.03 });
  const graph = await fitGraph(truth.table, options);
  const fit = (more, data = truth.table) => fitGraph(data, { ...options, ...more });

  test('finds a chain with holes, untuned', () => {
    expect(scoreRecovery(graph, truth).recall).toBe(1);
    expect(graph.edges.length).toBeLessThanOrEqual(options.hubCount ? 13 : 9);
    expect(graph.converged).toBe(true);
  });

  test('gives the result that all methods give', async () => {
    expect(Object.keys(graph)).toEqual(Object.keys(await fitGraph(truth.table, { lambda: 0.5 })));
    expect(graph).toMatchObject({ n: 500, method: options.method, devices: { pairs: 'cpu', graph: 'cpu' } });
    const sizes = graph.edges.map(({ weight }) => Math.abs(weight));
    expect(sizes).toEqual(sizes.filter((size) => size > 0 && size < Infinity).toSorted((a, b) => b - a));
    expect(graph.correlation.isSymmetric() && graph.correlation.data.every((r) => Math.abs(r) <= 1)).toBe(true);
    expect(graph.path.map(({ lambda }) => lambda)).toEqual(
      graph.path.map(({ lambda }) => lambda).toSorted((a, b) => b - a),
    );
    expect(graph.path).toContainEqual(expect.objectContaining({ lambda: graph.lambda, edgeCount: sizes.length }));
    if (graph.precision !== null)
      expect(graph.precision.data.filter((entry) => entry !== 0)).toHaveLength(8 + 2 * sizes.length);
  });

  test.each([...Object.keys(CRITERIA), ...OWN_RULES])('is chosen by %s, or says why not', async (select) => {
    if (!estimator.selects.includes(select))
      return expect(fit({ select }, null)).rejects.toMatchObject({ code: 'unsuitable-select' });
    const chosen = await fit({ select });
    expect(scoreRecovery(chosen, truth).recall).toBeGreaterThan(0.8);
    if (select in CRITERIA) {
      const best = Math.min(...chosen.path.map(({ score }) => score));
      expect(chosen.path.find(({ lambda }) => lambda === chosen.lambda).score).toBeCloseTo(best, 4);
    }
  });

  test('is chosen by subsamples, and has bootstrap intervals', async () => {
    const stars = await fit({
      select: 'stars',
      subsamples: 4,
      maxInstability: 0.2,
      pathLength: 8,
      pathRatio: 0.05,
      bootstrap: 3,
    });
    const stable = await fit({ select: 'stability', subsamples: 4, minFrequency: 0.5 });
    for (const found of [stars, stable]) expect(found.subsamples).toMatchObject({ count: 4, rows: 223, failures: [] });
    expect(scoreRecovery(stable, truth).recall).toBeGreaterThan(0.8);
    expect(
      stars.path.filter(({ lambda }) => lambda >= stars.lambda).every(({ score }, k) => k === 0 || score < 0.2),
    ).toBe(true);
    expect(scoreRecovery(stars, await fit({ lambda: stars.lambda })).f1).toBe(1);
    expect(stars.bootstrap).toMatchObject({ count: 3, lambda: stars.lambda });
    expect(stars.bootstrap.edges.slice(0, stars.edges.length).map(({ weight }) => weight)).toEqual(
      stars.edges.map(({ weight }) => weight),
    );
  });

  test('leaves noise nearly empty, unless it spans all columns', async () => {
    const { table } = await simulate({ n: 150, p: 16, margins, strength: 1e-9, holes: 0.05 });
    const { edges } = await fit({}, table);
    if (SPANNING.includes(options.method)) expect(edges).toHaveLength(options.hubCount ? 29 : 15);
    else expect(edges.length).toBeLessThanOrEqual(1);
  });

  test('keeps off a forbidden edge, and a large penalty removes the others', async () => {
    expect(hasEdge(await fit({ zeros: [['V3', 'V4']] }), 'V3', 'V4')).toBe(false);
    const lambda = Math.max(0.99, graph.path[0].lambda);
    if (options.hubCount === undefined) expect((await fit({ lambda })).edges).toEqual([]);
  });

  test('does not depend on threads, units or the order of columns', async () => {
    expect((await fit({ threads: 1 })).edges).toEqual(graph.edges);
    const rescaled = mapColumns(columnsOf(truth.table), (cells) => cells.map((cell) => cell && 1024 * cell));
    expect(scoreRecovery(await fit({}, rescaled), graph).f1).toBe(1);
    expect(scoreRecovery(await fit({ columns: truth.table.names.toReversed() }), graph).f1).toBeGreaterThan(0.9);
  });

  test('finds the same graph on a tensor device, and says what ran where', async () => {
    const lambda = graph.lambda * 0.97;
    const [expected, actual] = [await fit({ lambda }), await fit({ lambda, device: 'tfjs' })];
    expect(scoreRecovery(actual, expected).f1).toBe(1);
    const hasTensorSolver = ['glasso', 'neighbourhood', 'clime'].includes(options.method);
    const isOnHost = options.method === 'discrete' || options.family !== undefined;
    expect(actual.devices).toEqual({ pairs: isOnHost ? 'cpu' : 'tfjs', graph: hasTensorSolver ? 'tfjs' : 'cpu' });
  });

  test('copes with two columns, and with few rows, a copy, a constant and a pair never seen together', async () => {
    expect((await fit({ columns: ['V1', 'V2'] })).edges).toHaveLength(1);
    const { table } = await simulate({ n: 24, p: 26, margins });
    const odd = (row, i) => ({ copy: row.V1, flat: 1, [i % 2 ? 'left' : 'right']: row.V2 });
    const hard = await fit(
      {},
      table.toRecords().map((row, i) => ({ ...row, ...odd(row, i) })),
    );
    expect(hard.edges.every(({ weight }) => Number.isFinite(weight))).toBe(true);
    expect(hasEdge(hard, 'right', 'left')).toBe(false);
    expect(hard.warnings).toContainEqual(expect.objectContaining({ code: 'constant-column', columns: ['flat'] }));
  });

  test('takes any correlation or a matrix, or says why not', async () => {
    const asMatrix = () => fit({ matrix: true, n: 500, correlation: undefined }, truth.correlation);
    if (estimator.input === 'matrix' || options.method === 'triangle-free') {
      const { table } = await simulate({ n: 500, p: 8, margins: 'normal' });
      for (const correlation of Object.keys(CORRELATIONS))
        expect(scoreRecovery(await fit({ correlation }, table), truth).recall, correlation).toBeGreaterThan(0.7);
      if (options.method !== 'aggregation') return expect(scoreRecovery(await asMatrix(), truth).recall).toBe(1);
    } else await expect(fit({ correlation: 'spearman' }, null)).rejects.toMatchObject({ code: 'unused-option' });
    await expect(asMatrix()).rejects.toMatchObject({ code: 'needs-rows' });
  });

  test('is summarised, drawn and reported, also from JSON', async () => {
    const copy = JSON.parse(JSON.stringify(graph));
    expect(copy.details).toEqual(graph.details);
    expect((await viewOf(copy)).summary('').join('\n')).toContain(`${graph.edges.length} edges`);
    expect((await plot(copy)).svg).toBe((await plot(graph)).svg);
    expect(await describeNodes(copy)).toHaveLength(8);
    const { html } = await createReport(truth.table, options);
    expect(html).toContain(estimator.citation.split(' (')[0]);
    expect(html.split('<script')[0]).not.toMatch(/NaN|undefined|null/);
  });

  test('can be aborted at each of its stages', async () => {
    const stages = new Set();
    await fit({ onProgress: ({ stage }) => stages.add(stage) });
    for (const last of [[...stages][0], [...stages].at(-1)]) {
      const control = new AbortController();
      const onProgress = ({ stage }) => stage === last && control.abort(new Error('stopped'));
      await expect(fit({ signal: control.signal, onProgress })).rejects.toThrow('stopped');
    }
  });
});

test.each([
  [{ rule: 'and' }, /`rule` has no effect with the glasso method/],
  [{ method: 'clime', penalizeDiagonal: true }, /no effect with the clime method/],
  [{ method: 'clime', lambda: 1 }, /matrix of zeros/],
  [{ method: 'chow-liu', gamma: 0 }, /`gamma` has no effect when `select` is none/],
  [{ method: 'chow-liu', tolerance: 0.1 }, /does not iterate/],
  [{ method: 'forest', form: 'nodewise' }, /`form`/],
  [{ method: 'forest', repair: 'nearest' }, /works on the rows/],
  [{ method: 'neighborhood' }, /one of glasso, neighbourhood/],
])('%j is refused before the data is read', (options, reason) =>
  expect(fitGraph(null, options)).rejects.toMatchObject({
    name: 'OptionError',
    message: expect.stringMatching(reason),
  }),
);

test('explains an empty graph', async () => {
  const independent = { a: times(40, (i) => i % 2), b: times(40, (i) => (i >> 1) % 2) };
  for (const method of ['neighbourhood', 'clime', 'score-matching', 'discrete'])
    expect(await fitGraph(independent, { method })).toMatchObject({ edges: [], warnings: [{ code: 'empty-graph' }] });
});
