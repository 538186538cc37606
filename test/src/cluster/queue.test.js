import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../src/cluster/queue/connection.js';
import { serveQueue } from '../../../src/cluster/queue/worker.js';
import { performAssignment } from '../../../src/cluster/thread.js';
import { startThreads } from '../../../src/cluster/threads.js';
import { fitGraph, runExperiment, simulate, writeResult } from '../../../src/index.js';
import { lacking } from '../../support/awkward.js';
import { start, until } from '../../support/command.js';
import { scratchFolder } from '../../support/files.js';
import { freePort } from '../../support/ports.js';
import { startRedis } from '../../support/redis.js';
import { describeNeeding } from '../../support/requirements.js';

const { path } = scratchFolder();
const { table } = await simulate({ n: 150, p: 12 });
await writeResult(path('table.csv'), table);
const OPTIONS = { select: 'stars', subsamples: 4, bootstrap: 40 };
const WORDS = ['graph', path('table.csv'), '--select', 'stars', '--subsamples', '4', '--bootstrap', '40', '--json'];
const expected = await fitGraph(table, OPTIONS);

async function startWorker(url, words = [], variables = {}) {
  const worker = start(['worker', '--queue', url, '--threads', '1', ...words], variables);
  await until(() => worker.output.stderr.includes('serves') || worker.child.exitCode !== null);
  return worker;
}

/** A worker in this process. `before` runs ahead of each task, and may hold it up or throw. */
async function serve(url, { before = () => {}, lease = 20, run = performAssignment } = {}) {
  const stop = new AbortController();
  const performed = [];
  async function perform(task, bytes) {
    performed.push(task.name);
    await before(task);
    return run({ task, bytes, device: 'cpu', threads: 1 });
  }
  const service = { concurrency: 1, lease, idle: Infinity, signal: stop.signal, perform, log: () => {} };
  const stopped = serveQueue(await connect(url), service);
  const close = () => (stop.abort(), stopped);
  onTestFinished(close);
  return { performed, close };
}

test('an unreachable Redis is said at once, and no password is shown', async () => {
  const queue = `redis://user:hunter2@127.0.0.1:${await freePort()}`;
  const mistakes = [
    [...WORDS, '--queue', queue],
    ['worker', '--queue', queue],
    [...WORDS, '--queue', `${queue}/hunter2#`],
    ['describe', queue],
    ['describe', `--queue=${queue}`],
  ];
  const results = await Promise.all(mistakes.map((words) => start(words).ended));
  expect(results.map(({ status, stderr }) => [status, stderr.includes('hunter2')])).toEqual(
    mistakes.map(() => [2, false]),
  );
  expect(results[0].stderr).toMatch(/Cannot reach Redis at 127.0.0.1:\d+ \(ECONNREFUSED\)/);
});

describeNeeding('the queue', lacking('redis-server', '--version'), () => {
  test('two workers give the local result from data that was sent once, and leave no job or outcome behind', async () => {
    const redis = await startRedis();
    const client = redis.connect();
    const sent = [];
    const monitor = await client.monitor();
    onTestFinished(() => monitor.disconnect());
    monitor.on(
      'monitor',
      (_time, [command, key, field]) => key?.startsWith('sklar:data') && field === '0' && sent.push(command),
    );
    const workers = [await serve(redis.url), await serve(redis.url)];
    for (const seed of [1, 2])
      expect(await fitGraph(table, { ...OPTIONS, seed, queue: redis.url })).toEqual(
        await fitGraph(table, { ...OPTIONS, seed }),
      );
    expect(workers.every(({ performed }) => performed.length > 0)).toBe(true);
    expect(sent).toEqual(['hset', 'hget', 'hget']);
    expect((await client.keys('*')).filter((key) => /bootstrap|subsample|outcomes|client/.test(key))).toEqual([]);
  });

  test("a killed worker's task is redone, and a live one keeps its task past the lease", async () => {
    const redis = await startRedis();
    const doomed = await startWorker(redis.url, ['--lease', '1']);
    const spec = {
      data: [{ simulate: { n: 400, p: 30 } }],
      methods: [{ select: 'stars', subsamples: 60 }],
      replicates: 1,
    };
    const running = runExperiment(spec, { queue: redis.url });
    const client = redis.connect();
    await until(async () => (await client.keys('*:lock')).length > 0);
    doomed.child.kill('SIGKILL');
    // As in the command, the task runs on another thread than the one that renews its lease.
    const pool = startThreads(1);
    onTestFinished(pool.close);
    const before = () => new Promise((done) => setTimeout(done, 2000));
    const heir = await serve(redis.url, { lease: 1, before, run: pool.perform });
    await until(() => heir.performed.length > 0);
    const rival = await serve(redis.url, { lease: 1 });
    const [{ trials }, local] = [await running, await runExperiment(spec)];
    expect({ ...trials[0], seconds: 0 }).toEqual({ ...local.trials[0], seconds: 0 });
    expect([heir.performed, rival.performed]).toEqual([['cell-1-replicate-1'], []]);
  });

  test('a worker that is told to stop hands its task back', async () => {
    const redis = await startRedis();
    const leaving = await serve(redis.url, { lease: 600, before: () => new Promise(() => {}) });
    const running = fitGraph(table, { ...OPTIONS, queue: redis.url });
    await until(() => leaving.performed.length > 0);
    await leaving.close();
    const worker = await startWorker(redis.url, ['--idle', '1']);
    expect(await running).toEqual(expected);
    expect((await worker.ended).status).toBe(0);
  });

  test('a killed client resumes from Redis, and no task is done twice', async () => {
    const redis = await startRedis();
    const killed = start([...WORDS, '--queue', redis.url, '--no-checkpoint']);
    await until(() => killed.output.stderr.includes('No worker is serving'));
    const { performed } = await serve(redis.url, {
      before: ({ name }) => name.startsWith('bootstrap-10-at') && killed.child.kill('SIGKILL'),
    });
    await killed.ended;
    expect(await fitGraph(table, { ...OPTIONS, queue: redis.url })).toEqual(expected);
    expect(
      performed.filter((name, k) => performed.indexOf(name) !== k && /subsample|bootstrap-\d-at/.test(name)),
    ).toEqual([]);
  });

  test('client and worker outlive a restart that empties Redis', async () => {
    const redis = await startRedis();
    const notices = [];
    const hasSaid = (pattern) => notices.some((notice) => pattern.test(notice));
    let restart;
    const before = ({ name }) =>
      name.startsWith('bootstrap-10-at') &&
      (restart ??= redis
        .kill()
        .then(() => until(() => hasSaid(/is lost/)))
        .then(redis.launch));
    await serve(redis.url, { before });
    const onProgress = ({ stage, isNotice }) => isNotice && notices.push(stage);
    expect(await fitGraph(table, { ...OPTIONS, queue: redis.url, onProgress })).toEqual(expected);
    expect(hasSaid(/is back/)).toBe(true);
  });

  test('a task that keeps crashing is reported with its seed, and one that crashes once is not', async () => {
    const redis = await startRedis();
    const isDoomed = ({ name }) =>
      name === 'bootstrap-3' || (name === 'bootstrap-4' && performed.filter((other) => other === name).length === 1);
    const { performed } = await serve(redis.url, {
      before: (task) => isDoomed(task) && Promise.reject(new Error('out of luck')),
    });
    const { bootstrap } = await fitGraph(table, { bootstrap: 6, queue: redis.url });
    const failure = {
      task: 'bootstrap-3',
      seed: 1_000_003,
      code: 'task-crashed',
      message: expect.stringContaining('out of luck'),
    };
    expect(bootstrap).toMatchObject({ count: 5, failures: [failure] });
    expect(performed).toHaveLength(9);
  });

  test('it gives up on an empty pool, on workers of another version, and on a Redis that stays away', async () => {
    const redis = await startRedis();
    const run = (more) => fitGraph(table, { ...OPTIONS, queue: redis.url, ...more });
    await expect(run({ wait: 0 })).rejects.toMatchObject({ name: 'QueueError', code: 'no-workers' });
    const client = redis.connect();
    await client.multi().set('sklar:worker:old', '0.0.1').sadd('sklar:workers', 'old').exec();
    await expect(run()).rejects.toMatchObject({ code: 'worker-version', message: expect.stringContaining('0.0.1') });
    client.disconnect();
    await serve(redis.url, { before: redis.kill });
    await expect(run({ wait: 0.3 })).rejects.toMatchObject({ code: 'queue-unreachable' });
  });

  test('it works over TLS with a password, which no output holds', async () => {
    const [key, certificate] = [path('key.pem'), path('certificate.pem')];
    const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'ed25519', '-nodes', '-keyout', key, '-out', certificate, ...subject],
      { stdio: 'pipe' },
    );
    const tls = ['--tls-cert-file', certificate, '--tls-key-file', key, '--tls-auth-clients', 'no'];
    const { port } = await startRedis((own) => ['--port', 0, '--tls-port', own, ...tls, '--requirepass', 'hunter2@/']);
    const trust = { NODE_EXTRA_CA_CERTS: certificate };
    const [bare, full] = ['', ':hunter2%40%2F@'].map((login) => `rediss://${login}127.0.0.1:${port}`);
    await expect(connect(full)).rejects.toThrow(/NODE_EXTRA_CA_CERTS/);
    expect((await start(['worker', '--queue', bare], trust).ended).stderr).toMatch(/refused the login/);
    const worker = await startWorker(bare, [], { ...trust, SKLAR_REDIS_PASSWORD: 'hunter2@/' });
    const words = [
      'report',
      path('table.csv'),
      '--bootstrap',
      '4',
      '--queue',
      full,
      '--out',
      path('report.html'),
      '--checkpoint',
      path('kept'),
    ];
    const { status, stderr } = await start(words, trust).ended;
    const files = [path('report.html'), ...readdirSync(path('kept')).map((name) => path(`kept/${name}`))];
    expect([status, files.length > 1]).toEqual([0, true]);
    expect([stderr, worker.output.stderr, ...files.map((file) => readFileSync(file, 'utf8'))].join()).not.toContain(
      'hunter2',
    );
  });
});
