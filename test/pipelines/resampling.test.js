import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toggleKeys } from '../../kernels/pairs.js';
import { toText } from '../../pipelines/display/markup.js';
import { STREAMS, runJob, streamOfRound } from '../../pipelines/job.js';
import { centralInterval, sparseCorrelation } from '../../pipelines/resampling/statistics.js';
import { bootstrapRows, sampleRows, splitIntoFolds } from '../../pipelines/selection/folds.js';
import { createReport, describeNodes, fitGraph, plot, simulate, writeResult } from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { randomSource, times } from '../support/random.js';
import { columnsOf, mapColumns, mean } from '../support/tables.js';

const truth = await simulate({ n: 200, p: 16, margins: 'skewed', graph: 'random', seed: 3 });
const { path: scratch } = scratchFolder();
const { normal } = randomSource(1);
const noise = times(120, () => times(30, normal));
const PAIRS = (16 * 15) / 2;
const EXACT = { types: 'continuous', tolerance: 1e-9 };
const nameOf = ({ source, target }) => `${source} ${target}`;
const weightsOf = ({ edges }) => new Map(edges.map((edge) => [nameOf(edge), edge.weight]));

/** The table of a task, as a user would cut it out. */
async function resampled(scheme, index, count) {
  const stream = streamOfRound(STREAMS.resamples, ['subsample', 'bootstrap', 'case-dropping'].indexOf(scheme));
  const { rows } = await runJob({ device: 'cpu', seed: 1_000_001 + index }, async (job) => ({
    rows: await (scheme === 'bootstrap' ? bootstrapRows(job, 200, stream) : sampleRows(job, 200, count, stream)),
  }));
  return mapColumns(columnsOf(truth.table), (cells) => Array.from(rows, (row) => cells[row]));
}

const graphsOn = (tables, options) =>
  Promise.all(tables.map(async (table) => weightsOf(await fitGraph(await table, { ...EXACT, ...options }))));

function frequenciesOf(graphs) {
  const names = new Set(graphs.flatMap((graph) => [...graph.keys()]));
  return new Map([...names].map((name) => [name, graphs.filter((graph) => graph.has(name)).length / graphs.length]));
}

function correlationOf(first, second) {
  const [a, b] = [first, second].map((values) => values.map((value) => value - mean(values)));
  const product = (x, y) => mean(x.map((value, i) => value * y[i]));
  return product(a, b) / Math.sqrt(product(a, a) * product(b, b));
}

describe('StARS', async () => {
  const subsamples = times(6, (index) => resampled('subsample', index, 141));

  test.each([0.1, 0.3])(
    'stops at the last penalty under %d, as separate fits of the subsamples say',
    async (instability) => {
      const graph = await fitGraph(truth.table, {
        ...EXACT,
        select: 'stars',
        subsamples: 6,
        maxInstability: instability,
      });
      const frequencies = await Promise.all(
        graph.path.map(async ({ lambda }) => frequenciesOf(await graphsOn(subsamples, { lambda }))),
      );
      const expected = frequencies.map(
        (each) => [...each.values()].reduce((sum, f) => sum + 4 * f * (1 - f), 0) / PAIRS,
      );
      expect(graph.path.map(({ score }) => score)).toEqual(expected.map((score) => expect.closeTo(score, 12)));
      expect(expected.findIndex((score) => score >= instability)).toBe(graph.path.length - 1);
      expect(graph.lambda).toBe(graph.path.at(-2).lambda);
      expect(new Map(graph.subsamples.edges.map((edge) => [nameOf(edge), edge.frequency]))).toEqual(frequencies.at(-2));
      expect(graph.warnings).toEqual([]);
    },
  );

  test('says when the bound is never reached', async () => {
    const graph = await fitGraph(truth.table, { select: 'stars', subsamples: 4, pathLength: 3, pathRatio: 0.9 });
    expect(graph).toMatchObject({ lambda: graph.path[2].lambda, warnings: [{ code: 'path-too-short' }] });
  });

  test('keeps forbidden pairs and infinite weights out of the subsamples', async () => {
    const [first, second] = truth.edges;
    const isSecond = (j, k) =>
      [second.source, second.target].every((name) => [`V${j + 1}`, `V${k + 1}`].includes(name));
    const penaltyWeights = times(16, (j) => times(16, (k) => (isSecond(j, k) ? Infinity : 1)));
    const options = { select: 'stars', subsamples: 4, maxInstability: 0.3 };
    const seen = async (more) =>
      (await fitGraph(truth.table, { ...options, ...more })).subsamples.edges
        .map(nameOf)
        .filter((name) => [first, second].map(nameOf).includes(name));
    expect([await seen({}), await seen({ zeros: [first], penaltyWeights })].map(({ length }) => length)).toEqual([
      2, 0,
    ]);
  });

  test('stability selection keeps the edges that are more frequent than its bound, with their mean weights', async () => {
    const graph = await fitGraph(truth.table, { ...EXACT, select: 'stability', subsamples: 6, minFrequency: 5 / 6 });
    const { path } = await fitGraph(truth.table, EXACT);
    expect(graph.lambda).toBeCloseTo(path[0].lambda / 10, 12);
    const graphs = await graphsOn(subsamples, { lambda: graph.lambda });
    const stable = [...frequenciesOf(graphs)].filter(([, frequency]) => frequency === 1);
    const expected = stable.map(([name]) => [name, expect.closeTo(mean(graphs.map((each) => each.get(name))), 6)]);
    expect(Object.fromEntries(weightsOf(graph))).toEqual(Object.fromEntries(expected));
    expect(graph.precision).toBeNull();
  });

  test('stability selection says about how many of its edges are chance', async () => {
    const { edges, warnings } = await fitGraph(noise, { select: 'stability', lambda: 0.1 });
    const [, chance] = /about (\d+) of .* to 60\.$/.exec(warnings.find(({ code }) => code === 'low-penalty').message);
    expect(edges.length).toBeGreaterThan(10);
    expect(chance / edges.length).toBeGreaterThan(0.5);
    const clear = await fitGraph((await simulate({ n: 1000, p: 10 })).table, { select: 'stability', lambda: 0.2 });
    expect([clear.edges.length, clear.warnings]).toEqual([9, []]);
  });
});

describe('the bootstrap', () => {
  test('repeats the selection on each sample, and takes order statistics', async () => {
    const { bootstrap, edges } = await fitGraph(truth.table, { ...EXACT, bootstrap: 9, coverage: 0.6 });
    const graphs = await graphsOn(times(9, (index) => resampled('bootstrap', index)));
    expect(bootstrap.edges.map(nameOf).toSorted()).toEqual(
      [...frequenciesOf([...graphs, weightsOf({ edges })]).keys()].toSorted(),
    );
    for (const edge of bootstrap.edges) {
      const weights = graphs.map((graph) => graph.get(nameOf(edge)) ?? 0).toSorted((a, b) => a - b);
      const expected = [weights[1], weights[7], mean(weights), mean(weights.map((weight) => weight !== 0))];
      expect([edge.lower, edge.upper, edge.mean, edge.frequency]).toEqual(
        expected.map((value) => expect.closeTo(value, 6)),
      );
    }
  });

  test('covers the true partial correlations about as often as it says', async () => {
    const hits = [];
    for (let seed = 1; seed <= 12; seed++) {
      const { table, edges } = await simulate({ n: 200, p: 6, seed });
      const { bootstrap } = await fitGraph(table, { lambda: 0, bootstrap: 49, coverage: 0.8, seed, threads: 1 });
      const weights = weightsOf({ edges });
      hits.push(
        ...bootstrap.edges.map(
          (edge) => edge.lower <= (weights.get(nameOf(edge)) ?? 0) && (weights.get(nameOf(edge)) ?? 0) <= edge.upper,
        ),
      );
    }
    // 180 intervals have a standard error of 0.03.
    expect(Math.abs(mean(hits) - 0.8)).toBeLessThan(0.09);
  });

  test('isolates a column where it turns constant, and counts how often', async () => {
    const rare = times(200, (row) => Number(row === 7));
    const { bootstrap, warnings } = await fitGraph(
      { ...columnsOf(truth.table), rare },
      { lambda: 0.01, bootstrap: 40 },
    );
    const [{ name, count }] = bootstrap.constantColumns;
    const samples = await Promise.all(times(40, (index) => resampled('bootstrap', index)));
    expect([name, count]).toEqual([
      'rare',
      samples.filter(({ V1 }) => !V1.includes(truth.table.column('V1')[7])).length,
    ]);
    const frequencies = bootstrap.edges.filter(({ target }) => target === 'rare').map(({ frequency }) => frequency);
    expect(Math.max(...frequencies)).toBeLessThanOrEqual((40 - count) / 40);
    expect(warnings).toContainEqual(expect.objectContaining({ code: 'constant-in-resample', columns: ['rare'] }));
  });

  test('keeps the copies of a row in one fold', async () => {
    const { folds, origins } = await runJob({ device: 'cpu', seed: 1 }, async (job) => {
      const drawn = (await bootstrapRows(job, 50, 0)).toSorted();
      return { origins: drawn, folds: await splitIntoFolds(job, 50, 3, drawn) };
    });
    expect(folds.flatMap(({ heldOut }) => [...heldOut]).toSorted((a, b) => a - b)).toEqual(times(50, (row) => row));
    const originsOf = (rows) => new Set(Array.from(rows, (row) => origins[row]));
    expect(folds.reduce((sum, { heldOut }) => sum + originsOf(heldOut).size, 0)).toBe(new Set(origins).size);
  });

  test.each([{ method: 'forest' }, { select: 'cv' }])('%j takes no copies for dependence', async (options) => {
    const { bootstrap } = await fitGraph(noise, { ...options, bootstrap: 6 });
    expect(bootstrap.lambda).toBeNull();
    // With copies on both sides of a split, a sample has dozens of edges.
    expect(bootstrap.edges.reduce((sum, { frequency }) => sum + frequency, 0)).toBeLessThan(10);
  });

  test('says so when fits do not converge', async () => {
    const { warnings } = await fitGraph(truth.table, { lambda: 0.02, maxIterations: 1, bootstrap: 2 });
    expect(warnings.map(({ code }) => code)).toEqual(['resample-not-converged', 'few-resamples', 'not-converged']);
  });
});

describe('case dropping', () => {
  test('correlates weights and strengths with those of all rows', async () => {
    const graph = await fitGraph(truth.table, { ...EXACT, lambda: 0.15, caseDropping: 10 });
    const { levels, coefficients } = graph.caseDropping;
    const names = truth.table.names.flatMap((source, j) =>
      truth.table.names.slice(j + 1).map((target) => nameOf({ source, target })),
    );
    const statistics = {
      weight: async (each) => names.map((name) => weightsOf(each).get(name) ?? 0),
      strength: async (each) => (await describeNodes(each)).map(({ strength }) => strength),
    };
    for (const [statistic, of] of Object.entries(statistics)) {
      const own = levels.filter((level) => level.statistic === statistic);
      expect([own.length, own[0].dropped, own[9].dropped]).toEqual([10, 0.05, 0.75]);
      for (const [index, level] of own.entries()) {
        const sample = await resampled('case-dropping', index, Math.round(200 * (1 - level.dropped)));
        expect(level.mean).toBeCloseTo(
          correlationOf(await of(graph), await of(await fitGraph(sample, { ...EXACT, lambda: 0.15 }))),
          6,
        );
      }
      expect(coefficients[statistic]).toBe(own.findLast((level) => level.mean > 0.7).dropped);
    }
  });

  test('has no coefficient for an empty graph', async () => {
    const { caseDropping } = await fitGraph(truth.table, { lambda: 0.9, caseDropping: 10 });
    expect(caseDropping).toMatchObject({ levels: [], coefficients: { weight: null, strength: null } });
  });

  test('reports the samples that a method refuses, with their seeds, and goes on', async () => {
    const { table } = await simulate({ n: 40, p: 4 });
    const { caseDropping, warnings } = await fitGraph(table, { method: 'aggregation', steps: 200, caseDropping: 10 });
    expect(caseDropping).toMatchObject({
      count: 9,
      failures: [{ task: 'case-dropping-10', seed: 1_000_010, code: 'too-few-rows' }],
    });
    expect(caseDropping.levels.at(-1)).toMatchObject({ dropped: 0.75, count: 1, mean: 0, shareAbove: 0 });
    expect(warnings).toContainEqual(
      expect.objectContaining({ code: 'tasks-failed', message: expect.stringContaining('1000010') }),
    );
  });
});

test('the plots and the report show every scheme, and keep names as text', async () => {
  const table = { ...columnsOf(truth.table), '<b>&': truth.table.column('V1').map((cell, row) => cell + (row % 3)) };
  const { html, graph } = await createReport(table, { select: 'stars', subsamples: 4, bootstrap: 4, caseDropping: 10 });
  for (const id of ['path', 'subsamples', 'bootstrap', 'case-dropping']) expect(html).toContain(`<section id="${id}">`);
  expect(html.split('<script')[0]).not.toMatch(/NaN|undefined|null|<b>/);
  const copy = JSON.parse(JSON.stringify(graph));
  const labels = {
    path: 'Instability',
    subsamples: 'Share of the subsamples',
    bootstrap: toText('<b>&'),
    'case-dropping': 'strength: coefficient',
  };
  for (const [kind, label] of Object.entries(labels)) expect((await plot(copy, { kind })).svg).toContain(label);
  for (const [field, heading, label] of [
    ['subsamples', 'source,target,frequency', labels.subsamples],
    ['bootstrap', 'source,target,weight,mean,lower,upper,frequency', 'bootstrap samples'],
    ['caseDropping', 'statistic,dropped,count,mean,lower,upper,shareAbove', labels['case-dropping']],
  ]) {
    await writeResult(scratch('field.csv'), graph[field]);
    expect(readFileSync(scratch('field.csv'), 'utf8').split(/\r?\n/)[0]).toBe(heading);
    expect((await plot(graph[field])).svg).toContain(label);
  }
});

test('a tensor device resamples to the same graph', async () => {
  const options = { select: 'stars', subsamples: 2, pathLength: 3, pathRatio: 0.5, columns: ['V1', 'V2', 'V3', 'V4'] };
  const [expected, actual] = [
    await fitGraph(truth.table, options),
    await fitGraph(truth.table, { ...options, device: 'tfjs' }),
  ];
  expect(actual.subsamples).toEqual(expected.subsamples);
});

test('an abort stops the tasks, and the next call works', async () => {
  const control = new AbortController();
  const onProgress = ({ stage, share }) =>
    stage === 'fitting the resamples' && share > 0 && control.abort(new Error('stopped'));
  await expect(fitGraph(truth.table, { bootstrap: 5000, signal: control.signal, onProgress })).rejects.toThrow(
    'stopped',
  );
  expect((await fitGraph(truth.table, { bootstrap: 2 })).bootstrap.count).toBe(2);
});

test.each([
  [{ subsamples: 5 }, /`subsamples` has no effect when `select` is refit/],
  [{ select: 'stars', minFrequency: 0.9 }, /`minFrequency` has no effect/],
  [{ select: 'stars', lambda: 0.1 }, /`select` has no effect with `lambda`/],
  [{ select: 'stability', bootstrap: 10 }, /itself a summary/],
  [{ coverage: 0.9 }, /without `bootstrap`/],
  [{ queue: 'redis://localhost' }, /`queue` has no effect/],
  [{ matrix: true, n: 50, bootstrap: 10 }, /needs the rows/],
  [{ select: 'stars', subsampleRows: 200 }, /below 200/],
])('%j is refused', (options, reason) => expect(fitGraph(truth.table, options)).rejects.toThrow(reason));

test('sparse summaries agree with dense ones', () => {
  const values = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 })), { minLength: 12, maxLength: 12 });
  const sparse = (list) => new Map([...list.entries()].filter(([, value]) => value !== 0));
  const property = fc.property(values, values, (first, second) => {
    const nonzeros = [...sparse(first).values()];
    expect(centralInterval(nonzeros, 0.7, 12 - nonzeros.length)).toEqual(centralInterval(first, 0.7));
    const expected = correlationOf(first, second);
    expect(sparseCorrelation(sparse(first), sparse(second), 12)).toEqual(
      Number.isNaN(expected) ? null : expect.closeTo(expected, 9),
    );
    const [before, after] = [first, second].map((list) => [...sparse(list).keys()]);
    expect(toggleKeys(before, toggleKeys(before, after))).toEqual(after);
  });
  fc.assert(property, { seed: 1 });
});
