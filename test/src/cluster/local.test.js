import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { lazyCluster, runExperimentOn } from '../../../src/cluster/entry-points.js';
import { withRetries } from '../../../src/cluster/local.js';
import { MemoryGate } from '../../../src/cluster/memory.js';
import { fitGraph, readTable, runExperiment, simulate, writeResult } from '../../../src/index.js';
import { json, sklar, sklarInTurn, start, until } from '../../support/command.js';
import { scratchFolder } from '../../support/files.js';

const { path, save } = scratchFolder();
const { table } = await simulate({ n: 150, p: 12 });
await writeResult(path('table.csv'), table);
const filesIn = (folder) => (existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.jsonl')) : []);
const withoutTimes = ({ trials }) => trials.map(({ seconds: _seconds, ...row }) => row);

/** The result, and the shares of the tasks that were reported as done. */
async function watched(options, data = table) {
  const shares = [];
  const onProgress = ({ stage, share }) => /^fitting the \w+samples/.test(stage) && shares.push(share);
  return { graph: await fitGraph(data, { ...options, onProgress }), shares };
}

test('threads give the result of the calling thread', async () => {
  const wide = (await simulate({ n: 200, p: 60 })).table;
  let started = 0;
  const count = () => started++;
  const options = { bootstrap: 40 };
  const expected = await fitGraph(wide, { ...options, threads: 1 });
  process.on('worker', count);
  // A slow caller makes the rest look long enough for threads.
  const onProgress = ({ share }) =>
    share > 0 && share < 0.1 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  const actual = await fitGraph(wide, { ...options, threads: 3, onProgress }).finally(() =>
    process.off('worker', count),
  );
  expect(started).toBeGreaterThanOrEqual(3);
  expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
});

test('a task that crashes is tried three times, and then reported', async () => {
  let tries = 0;
  const crashing = (times) => async () => (++tries > times ? { value: 1 } : Promise.reject(new Error('boom')));
  expect(await withRetries({ name: 'a' }, crashing(2))).toEqual({ value: 1 });
  tries = 0;
  expect(await withRetries({ name: 'a' }, crashing(9))).toMatchObject({
    name: 'a',
    failure: { message: expect.stringContaining('boom') },
  });
  expect(tries).toBe(3);
});

test('tasks run together only as far as memory allows, and one that is too large runs alone', async () => {
  const gate = new MemoryGate(10);
  const loads = [];
  let load = 0;
  const run = (bytes) =>
    gate.pass(bytes, async () => {
      loads.push((load += bytes));
      await sleep(1);
      load -= bytes;
    });
  await Promise.all([4, 6, 20, 3].map(run));
  expect(loads).toEqual([4, 10, 20, 3]);
});

describe('a checkpoint', async () => {
  const options = { select: 'stars', subsamples: 4, bootstrap: 10, threads: 1 };
  const expected = await fitGraph(table, options);

  test('resumes an aborted run where it stopped', async () => {
    const checkpoint = path('aborted');
    const control = new AbortController();
    const onProgress = ({ stage, share }) =>
      stage === 'fitting the resamples' && share === 0.6 && control.abort(new Error('stopped'));
    await expect(fitGraph(table, { ...options, checkpoint, signal: control.signal, onProgress })).rejects.toThrow(
      'stopped',
    );
    expect(await watched({ ...options, checkpoint })).toEqual({ graph: expected, shares: [0.6, 0.7, 0.8, 0.9, 1] });
  });

  test('ignores duplicates, and refuses other data, other options, damage and a newer format', async () => {
    const checkpoint = path('whole');
    await fitGraph(table, { ...options, checkpoint });
    const file = `${checkpoint}/${filesIn(checkpoint)[0]}`;
    cpSync(file, `${checkpoint}/tasks-copy.jsonl`);
    const again = (more, data) => watched({ ...options, checkpoint, ...more }, data);
    expect(await again({ threads: 2 })).toEqual({ graph: expected, shares: [] });
    await expect(again({ seed: 2, shrink: 0.1 })).rejects.toThrow(/another run, which had `seed` 1, no `shrink`/);
    await expect(again({ types: { V1: 'ordinal' } })).rejects.toThrow(/other data/);
    await expect(again({}, table.toRecords().with(3, table.toRecords()[4]))).rejects.toThrow(/other data/);
    const text = readFileSync(file, 'utf8');
    writeFileSync(file, text.slice(0, -20));
    await expect(again()).rejects.toMatchObject({ code: 'damaged-checkpoint', message: expect.stringContaining(file) });
    writeFileSync(file, text.replace('"formatVersion":1', '"formatVersion":2'));
    await expect(again()).rejects.toMatchObject({ code: 'newer-checkpoint' });
    await expect(again({ checkpoint: path('table.csv') })).rejects.toThrow(/is a file/);
  });

  test('serves more samples or replicates, and another coverage', async () => {
    const checkpoint = path('grown');
    await fitGraph(table, { bootstrap: 3, checkpoint });
    const more = { bootstrap: 4, coverage: 0.5 };
    expect(await watched({ ...more, checkpoint })).toEqual({ graph: await fitGraph(table, more), shares: [0.75, 1] });

    const spec = (replicates) => ({ data: [{ simulate: { p: 4 }, grid: { n: [30, 40] } }], replicates });
    const first = await runExperiment(spec(1), { checkpoint: path('replicated') });
    const second = await runExperiment(spec(2), { checkpoint: path('replicated') });
    expect(second.trials.filter(({ replicate }) => replicate === 1)).toEqual(first.trials);
    expect(withoutTimes(second)).toEqual(withoutTimes(await runExperiment(spec(2))));
  });

  test('never gives the trials of one table to another', async () => {
    const other = table.toRecords().toReversed();
    const run = (first, second) =>
      runExperiment(
        {
          data: [
            { name: 'a', table, grid: { rows: first } },
            { name: 'b', table: other, grid: { rows: second } },
          ],
          replicates: 1,
        },
        { checkpoint: path('moved') },
      );
    await run([20, 30], [40]);
    await expect(run([20], [30, 40])).rejects.toThrow(/other data/);
  });

  // Every later release must resume from these, so they are never written anew.
  test.each(readdirSync('test/src/cluster/samples').filter((name) => /^\d/.test(name)))(
    'of the stored sample %s gives its result, with no task left',
    async (name) => {
      const checkpoint = path(name);
      cpSync(`test/src/cluster/samples/${name}`, checkpoint, { recursive: true });
      const { spec, graph, result } = JSON.parse(readFileSync(`${checkpoint}/run.json`));
      const stored = filesIn(checkpoint);
      const data = await readTable('test/src/cluster/samples/table.csv');
      expect(
        await (spec ? runExperiment(spec, { checkpoint }) : fitGraph(data, { ...graph, checkpoint })),
      ).toMatchObject(result);
      expect(filesIn(checkpoint)).toEqual(stored);
    },
  );

  test('resumes a killed command', async () => {
    const checkpoint = path('killed');
    const words = ['graph', path('table.csv'), '--bootstrap', '60', '--checkpoint', checkpoint, '--json'];
    const killed = start(words);
    await until(() => filesIn(checkpoint).length > 0);
    killed.child.kill('SIGKILL');
    expect((await killed.ended).stdout).toBe('');
    const { stdout, stderr } = await start(words).ended;
    expect(stderr).toMatch(/Resuming with \d+ finished task/);
    expect(JSON.parse(stdout).bootstrap).toEqual((await fitGraph(table, { bootstrap: 60 })).bootstrap);
  });

  test('that nobody asked for lasts from an interruption until the run has finished', async () => {
    const cache = path('cache');
    const run = (more) =>
      runExperimentOn(lazyCluster({ cache }), '.', { data: [{ simulate: { p: 4 } }], replicates: 4 }, more);
    const control = new AbortController();
    const onProgress = ({ share }) => share === 0.5 && control.abort(new Error('stopped'));
    await expect(run({ signal: control.signal, onProgress })).rejects.toThrow('stopped');
    expect(readdirSync(cache)).toHaveLength(1);
    const shares = [];
    await run({ onProgress: ({ share }) => shares.push(share) });
    expect([shares, readdirSync(cache)]).toEqual([[null, 0.5, 0.75, 1], []]);
  });
});

describe('shards', () => {
  test.each([
    ['--select stars --subsamples 5 --max-instability 0.45', { select: 'stars', subsamples: 5, maxInstability: 0.45 }],
    ['--select stability --subsamples 5', { select: 'stability', subsamples: 5 }],
    ['--bootstrap 5 --case-dropping 10', { bootstrap: 5, caseDropping: 10 }],
  ])('of %s merge into the result of one run', async (flags, options) => {
    const words = ['graph', path('table.csv'), ...flags.split(' ')];
    const [first, second] = ['a', 'b'].map((name) => path(`${name}${flags}`));
    const shards = [first, second, second].map((folder, k) => [
      ...words,
      '--shard',
      `${k + 1}/3`,
      '--checkpoint',
      folder,
    ]);
    sklarInTurn([...shards, [...words, '--merge', first, '--merge', second, '--out', path('merged.json')]]);
    const { correlation: _correlation, precision: _precision, ...expected } = await fitGraph(table, options);
    expect(JSON.parse(readFileSync(path('merged.json')))).toEqual(expected);
  });

  test('of an experiment on files merge, and a missing one is named', async () => {
    save('truth.csv', 'source,target\nV1,V2\nV1,V9\n');
    const spec = { data: [{ name: 'survey', file: 'table.csv', truth: 'truth.csv', rows: 100 }], replicates: 4 };
    const words = ['experiment', save('spec.json', JSON.stringify(spec))];
    expect(sklar([...words, '--shard', '1/2', '--checkpoint', path('runs')]).stdout).toMatch(/^Shard 1 of 2: 2 tasks/);
    expect(sklar([...words, '--merge', path('runs')])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cell-1-replicate-2, cell-1-replicate-4\. Run --shard 2\/2 /),
    });
    sklar([...words, '--shard', '2/2', '--checkpoint', path('runs')]);
    const expected = await runExperiment({
      ...spec,
      data: [
        {
          name: 'survey',
          table,
          truth: [
            ['V1', 'V2'],
            ['V9', 'V1'],
          ],
          rows: 100,
        },
      ],
    });
    expect(withoutTimes(json(...words, '--merge', path('runs')))).toEqual(withoutTimes(expected));
    expect(expected.trials[0].recall).toBe(0.5);
  });

  test.each([
    ['--bootstrap 5 --shard 0/2', /from 1 to N/],
    ['--bootstrap 5 --shard 1/2', /needs --checkpoint/],
    ['--merge x', /without resampling/],
  ])('%s is refused', (flags, reason) =>
    expect(sklar(['graph', path('table.csv'), ...flags.split(' ')])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(reason),
    }),
  );
});
