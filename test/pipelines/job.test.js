import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import * as sklar from '../../src/index.js';
import { times } from '../support/random.js';
import { runScript } from '../support/script.js';

const { fitGraph, latentCorrelation, simulate } = sklar;
const { table } = await simulate({ graph: 'random', n: 150, p: 260, strength: 0.95, holes: 0.05 });

test('results are identical for any number of threads, also when calls overlap', async () => {
  const [one, two, five] = await Promise.all([1, 2, 5].map((threads) => fitGraph(table, { threads })));
  expect(one.edges.length).toBeGreaterThan(10);
  for (const other of [two, five]) expect(JSON.stringify(other) === JSON.stringify(one)).toBe(true);
});

test('an abort stops a running kernel and a waiting call, and the next call works', async () => {
  const controller = new AbortController();
  const stages = new Set();
  const onProgress = ({ stage, share }) => {
    stages.add(stage);
    if (share !== null) controller.abort(new Error('enough'));
  };
  const long = (await simulate({ n: 20_000, p: 200, margins: 'normal' })).table;
  const calls = times(2, () => latentCorrelation(long, { signal: controller.signal, onProgress }));
  expect(await Promise.allSettled(calls)).toMatchObject(times(2, () => ({ reason: { message: 'enough' } })));
  expect(stages).not.toContain('inverting bridges');
  expect((await latentCorrelation(table)).n).toBe(150);
});

test('a job that cannot fit is refused before any work, with a size that would', async () => {
  const wide = times(3, (i) => times(20_000, (j) => i * (j + 1)));
  const stages = [];
  const refusal = fitGraph(wide, { onProgress: ({ stage }) => stages.push(stage) });
  await expect(refusal).rejects.toMatchObject({
    name: 'LimitError',
    message: expect.stringMatching(/at most 8\d{3} columns\. The tiled route .* needs a `lambda`/),
  });
  expect(stages).toEqual([]);
});

test('a script prints nothing and exits by itself after using threads', () => {
  const outcome = runScript('await sklar.fitGraph((await sklar.simulate({ n: 200, p: 300 })).table, { threads: 2 });');
  expect(outcome).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test('the shipped types compile for a strict consumer', () => {
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
  const { stdout, status } = spawnSync(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...flags,
    'dist/src/index.d.ts',
  ]);
  expect({ status, errors: String(stdout) }).toEqual({ status: 0, errors: '' });
});

test('every released name is still exported', () => {
  const errors = ['DataError', 'DeviceError', 'LimitError', 'OptionError', 'SklarError'];
  const functions = ['describeTable', 'fitGraph', 'graphicalLasso', 'latentCorrelation', 'readTable', 'refitGraph'];
  const imputation = ['drawImputations', 'evaluateImputer', 'fitImputer', 'fitStreamImputer', 'poolEstimates'];
  const models = ['fitCanonical', 'fitClassifier', 'fitComponents', 'fitCountCopula', 'fitRegression'];
  const output = ['createReport', 'describeNodes', 'plot', 'toHtml', 'writeResult'];
  const names = [
    ...errors,
    ...output,
    ...functions,
    ...imputation,
    ...models,
    'fitDensity',
    'graphMarginals',
    'testEllipticity',
    'loadModel',
    'QueueError',
    'runExperiment',
    'strongestPairs',
    'scoreRecovery',
    'simulate',
  ];
  expect(Object.keys(sklar).toSorted()).toEqual(names.toSorted());
});
