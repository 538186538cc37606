import { expect, test } from 'vitest';
import { evaluateImputer, fitGraph, fitRegression, runExperiment, scoreRecovery, simulate } from '../../src/index.js';
import { mean } from '../support/tables.js';

const SIMULATOR = { graph: 'hub', p: 10, strength: 0.6 };

test('each trial is what the library gives for its seed, and the summary has their means and standard errors', async () => {
  const { trials, summary } = await runExperiment(
    {
      data: [{ simulate: SIMULATOR, grid: { n: [60, 120] } }],
      methods: [{ name: 'lasso', subsamples: 3, select: 'stars' }, { grid: { method: ['clime', 'chow-liu'] } }],
      replicates: 3,
    },
    { seed: 7 },
  );
  expect(trials).toHaveLength(18);
  expect(new Set(trials.map((row) => Object.keys(row).join())).size).toBe(1);
  for (const row of trials) {
    const { n, method, seed, replicate } = row;
    const truth = await simulate({ ...SIMULATOR, n, seed });
    const graph = await fitGraph(truth.table, {
      seed,
      ...(method === 'lasso' ? { subsamples: 3, select: 'stars' } : { method }),
    });
    expect(row).toMatchObject({
      ...scoreRecovery(graph, truth),
      chosenLambda: graph.lambda,
      seed: 7_000_000 + replicate,
      failure: null,
    });
    expect(row.correlationError).toBeCloseTo(
      graph.correlation.clone().sub(truth.correlation).norm() / Math.sqrt(90),
      12,
    );
    expect(row.seconds).toBeGreaterThan(0);
  }
  const scores = trials.filter(({ n, method }) => n === 60 && method === 'clime').map(({ edgeCount }) => edgeCount);
  const variance = (mean(scores.map((score) => (score - mean(scores)) ** 2)) * 3) / 2;
  expect(summary).toContainEqual({
    data: 'hub p=10 strength=0.6',
    n: 60,
    method: 'clime',
    score: 'edgeCount',
    count: 3,
    mean: expect.closeTo(mean(scores), 12),
    standardError: expect.closeTo(Math.sqrt(variance / 3), 12),
  });
});

test("the caller's tables are scored, whole or in part, by graphs and by models", async () => {
  const truth = await simulate({ n: 150, p: 5, holes: 0.05 });
  const { trials } = await runExperiment({
    data: [
      { name: 'given', table: truth.table, truth },
      { name: 'part', table: truth.table, grid: { rows: [20] } },
      { name: 'made', generate: (seed) => simulate({ p: 5, seed }) },
    ],
    methods: [{ lambda: 0.3 }, { analysis: 'imputer' }, { analysis: 'regression', target: 'V1' }],
    seeds: [4, 9],
  });
  const scoresOf = (data, method, score) =>
    trials.filter((row) => row.data === data && row.method.startsWith(method)).map((row) => row[score]);
  const bySeed = (work) => Promise.all([4, 9].map(work));
  expect(scoresOf('given', 'glasso', 'f1')).toEqual(
    await bySeed(async () => scoreRecovery(await fitGraph(truth.table, { lambda: 0.3 }), truth).f1),
  );
  expect(scoresOf('given', 'imputer', 'errorRatio')).toEqual(
    await bySeed(async (seed) => (await evaluateImputer(truth.table, { seed })).ratio),
  );
  expect(scoresOf('made', 'regression', 'error')).toEqual(
    await bySeed(
      async (seed) =>
        (await fitRegression((await simulate({ p: 5, seed })).table, { target: 'V1', seed })).validation.error,
    ),
  );
  expect(scoresOf('part', 'glasso', 'f1')).toEqual([null, null]);
  expect(
    new Set([...scoresOf('part', 'regression', 'baseline'), scoresOf('given', 'regression', 'baseline')[0]]).size,
  ).toBe(3);
});

test('an option that both grids vary has a column for each', async () => {
  const { trials } = await runExperiment({
    data: [{ simulate: { graph: 'hub', p: 4, margins: 'binary' }, grid: { degree: [3] } }],
    methods: [{ method: 'discrete', grid: { degree: [1] } }],
    replicates: 1,
  });
  expect(trials).toMatchObject([{ degree: 3, 'method.degree': 1, failure: null }]);
});

test('a trial that fails keeps its row and its seed, and the others go on', async () => {
  const spec = { data: [{ simulate: { p: 4 }, grid: { n: [2, 50] } }], replicates: 2 };
  const { trials, failures, warnings, summary } = await runExperiment(spec);
  expect(trials.map(({ f1, failure }) => [f1 !== null, /2 rows/.test(failure)])).toEqual([
    [false, true],
    [false, true],
    [true, false],
    [true, false],
  ]);
  expect(failures.map(({ seed, code }) => [seed, code])).toEqual([
    [1_000_001, 'too-few-rows'],
    [1_000_002, 'too-few-rows'],
  ]);
  expect(warnings[0].code).toBe('tasks-failed');
  expect(summary.filter(({ n }) => n === 2)).toMatchObject([{ score: null, count: 0, mean: null }]);
  await expect(runExperiment({ data: [{ simulate: { n: 2 } }] })).rejects.toThrow(/10 of 10 tasks failed/);
});

test('an empty graph has no precision', async () => {
  const { trials, summary } = await runExperiment({ data: [{ simulate: { p: 4 } }], methods: [{ lambda: 2 }] });
  expect(trials[0]).toMatchObject({ edgeCount: 0, precision: null, recall: 0, f1: 0 });
  expect(summary.map(({ score }) => score)).not.toContain('precision');
});

test('a seed beside the seeds of the spec is refused', () =>
  expect(runExperiment({ data: [{ simulate: {} }], seeds: [1] }, { seed: 2 })).rejects.toThrow(/`seed` has no effect/));

const data = [{ simulate: {} }];
test.each([
  [[], /must be an object/],
  [{ data, replicate: 3 }, /Did you mean "replicates"/],
  [{ data, seed: 3 }, /"seed" belongs to the run/],
  [{ data: [{ simulate: { grph: 'hub' } }] }, /entry 1 of "data".*Did you mean "graph"/],
  [{ data: [{ simulate: { n: 5 }, grid: { n: [6] } }] }, /both fixed and/],
  [{ data: [{ simulate: { margins: [(u) => u] } }] }, /carry no code/],
  [{ data: [{ simulate: { n: [50, 60] } }] }, /To try several values, list them under "grid"/],
  [{ data: [{ simulate: {}, drop: ['V1'] }] }, /"drop" belongs in an entry of "methods"/],
  [{ data: [{ table: { a: [1, 2, 3] }, edges: [] }] }, /Name the true edges "truth"/],
  [{ data: [{}] }, /Give one of/],
  [{ data: [{ table: { a: [1, 2, 3] }, truth: [['a', 'b']] }] }, /names "b"/],
  [{ data: [{ table: { a: [1, 2, 3] }, rows: 4 }] }, /the table has 3/],
  [{ data, methods: [{}, { grid: { method: ['clime', 'lasso'] } }] }, /entry 2 of "methods": "method" must be one of/],
  [{ data, methods: [{ analysis: 'imputer', rnk: 2 }] }, /Did you mean "rank"/],
  [{ data, methods: [{ select: 'stars', checkpoint: 'x' }] }, /belongs to the run/],
  [{ data, methods: [{}, {}] }, /Two cells are labelled/],
  [{ data, methods: [{ grid: { gamma: [0, 1] } }], replicates: 150_000 }, /300000 trials/],
])('%j is refused before any trial', (spec, reason) => expect(runExperiment(spec)).rejects.toThrow(reason));
