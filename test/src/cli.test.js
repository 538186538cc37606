import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { withProgress } from '../../src/cli/progress.js';
import { fitGraph, readTable, simulate } from '../../src/index.js';
import { json, sklar } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const { path, save } = scratchFolder();
const PENGUINS = 'node_modules/vega-datasets/data/penguins.json';

const sizes = times(30, (i) => `${['<5', '5-9', '10+'][Math.floor(i / 10)]},${i + 9 * Math.sin(i)},${Math.cos(i)}`);
const survey = save('survey.csv', `size,"mass, kg",\x1b[31mnoise\n${sizes.join('\n')}\n`);

test('graph summarises a real table, with warnings on standard error', () => {
  const { status, stdout, stderr } = sklar(['graph', PENGUINS]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/binary: Sex[^]*Flipper Length \(mm\) +Body Mass \(g\) +0\.\d{3} +\++\n/);
  expect(stderr).toMatch(/^warning: Left out "Species".*"Island".*--levels/);
  expect(sklar(['graph', PENGUINS, '--quiet']).stderr).toBe('');
});

test('JSON is the library result, with matrices on request', async () => {
  const expected = JSON.parse(
    JSON.stringify(await fitGraph(await readTable(PENGUINS), { select: 'ebic', pathLength: 8 })),
  );
  const flags = ['graph', PENGUINS, '--select', 'ebic', '--path-length', '8'];
  expect(json(...flags, '--matrices')).toEqual(expected);
  expect(json(...flags)).toEqual({ ...expected, correlation: undefined, precision: undefined });
});

test('simulate pipes into graph, and writes its truth', async () => {
  const { stdout } = sklar(['simulate', '--n', '900', '--p', '6', '--holes', '0.1', '--truth-out', path('truth.csv')]);
  const written = sklar(['graph', '-', '--out', path('edges.tsv.gz'), '--path-out', path('path.csv')], stdout);
  expect(written).toMatchObject({ status: 0, stdout: '' });
  const truth = await simulate({ n: 900, p: 6, holes: 0.1 });
  const graph = await fitGraph(truth.table);
  expect((await readTable(path('truth.csv'))).toRecords()).toEqual(truth.edges);
  expect((await readTable(path('edges.tsv.gz'))).toRecords()).toEqual(graph.edges);
  expect((await readTable(path('path.csv'))).column('score')).toEqual(graph.path.map(({ score }) => score));
});

test('a written matrix goes back in', () => {
  sklar(['correlate', PENGUINS, '--repair', 'none', '--out', path('matrix.csv')]);
  const flags = ['--lambda', '0.1', '--zeros', 'Sex,Body Mass (g)'];
  const { edges } = json('graph', path('matrix.csv'), '--matrix', '--n', '344', ...flags);
  expect(edges).toEqual(json('graph', PENGUINS, ...flags).edges);
  expect(edges).not.toContainEqual(expect.objectContaining({ source: 'Body Mass (g)', target: 'Sex' }));
});

test('flags take quoted names, and labels that start with <', () => {
  const flags = ['--columns', '"mass, kg",size', '--levels', 'size=<5<5-9<10+', '--types', '"mass, kg=truncated"'];
  expect(json('correlate', survey, ...flags).columns).toMatchObject([
    { name: 'mass, kg', type: 'truncated' },
    { name: 'size', type: 'ordinal', levels: ['<5', '5-9', '10+'] },
  ]);
});

test.each(['describe', 'correlate', 'graph'])('%s shows control characters instead of obeying them', (command) => {
  expect(sklar([command, survey]).stdout).toContain(String.raw`\x1b[31mnoise`);
});

test.each([
  [['graph', survey, '--path-ratio', '2'], /--path-ratio must be .*got 2/],
  [['graph', survey, '--lambda', 'big'], /--lambda.*number/],
  [['graph', survey, '--lamda', '1'], /--lambda/],
  [['graph', survey, '--out', path('edges.xls')], /\.csv, \.tsv, \.json, \.svg/],
  [['graph', survey, '--out', path('absent/edges.csv')], /no such file or folder/],
  [['describe', survey, '--out', survey], /already an input/],
  [['correlate', save('typo.csv', 'a,b\n1,2\n2,1O\n3,5\n')], /"b".*line 3.*"1O".*--drop/],
  [['plot'], /unknown command/],
])('bad input %# exits with 2 and a cause', (words, cause) => {
  const { status, stdout, stderr } = sklar(words);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(readFileSync(survey, 'utf8')).toMatch(/^size,/);
});

test('help exits with 0', () => {
  expect(sklar(['help', 'graph'])).toMatchObject({ status: 0, stdout: expect.stringContaining('--select') });
});

test('progress shows on a terminal only after a while, and is erased', async ({ onTestFinished }) => {
  const stderr = { isTTY: true, write: vi.fn() };
  vi.spyOn(process, 'stderr', 'get').mockReturnValue(stderr);
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => vi.restoreAllMocks());
  await withProgress({}, async (onProgress) => {
    onProgress({ stage: 'reading', share: null });
    now.mockReturnValue(2000);
    onProgress({ stage: 'ranking', share: 0.5 });
  });
  expect(stderr.write.mock.calls).toEqual([['\r\x1b[K2 s  ranking 50%'], ['\r\x1b[K']]);
});

test('devices says what is usable, and why the rest is not', () => {
  const { devices } = json('devices');
  expect(devices.map(({ name }) => name)).toEqual(['auto', 'cpu', 'webgpu', 'cuda', 'tfjs']);
  expect(devices[3]).toMatchObject({ usable: false, detail: expect.stringContaining('not installed') });
  expect(sklar(['devices']).stdout).toMatch(/^tfjs +yes +TensorFlow\.js on its wasm backend/m);
  expect(sklar(['graph', PENGUINS, '--device', 'cuda'])).toMatchObject({ status: 2, stdout: '' });
});

test('the device and the solver can be chosen', () => {
  const graphWith = (...flags) => json('graph', PENGUINS, '--lambda', '0.3', ...flags);
  const [usual, proximal, tensor] = [graphWith(), graphWith('--solver', 'proximal'), graphWith('--device', 'tfjs')];
  expect([usual.run.device, tensor.run.device]).toEqual(['cpu', 'tfjs']);
  expect(proximal.iterations).not.toBe(usual.iterations);
  for (const { edges } of [proximal, tensor]) expect(edges[0].weight).toBeCloseTo(usual.edges[0].weight, 3);
});
