// Resampling, wide and long tables, and workers. Every time is that of a whole process, reading included.
// Usage: node benchmarks/scale.js [stars | growth | workers]...
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../test/support/ports.js';
import { randomSource, times } from '../test/support/random.js';
import { mean } from '../test/support/tables.js';
import { bestOf, figure, printRow, saveStocks, scratchPath, secondsInR, startTable } from './measure.js';

const CLI = 'dist/src/cli/main.js';
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
const AS_HUGE = '--correlation normal-scores --select stars --path-length 10 --path-ratio 0.1';
const PROJECTED_WORKERS = 100;

function run(file, flags) {
  const start = performance.now();
  const words = ['--import', REPORT_PEAK, CLI, 'graph', file, ...flags.split(' ').filter(Boolean), '--quiet'];
  const { status, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, megabytes: /peak (\d+)\s*$/.exec(stderr)[1] / 1024 };
}

/** Chains of ten columns, in which neighbours have the correlation 0.8. */
async function saveChains(n, p) {
  const { normal } = randomSource(1);
  function* lines() {
    yield `${times(p, (j) => `V${j + 1}`)}\n`;
    for (let row = 0, z = 0; row < n; row++)
      yield `${times(p, (j) => (z = j % 10 === 0 ? normal() : 0.8 * z + 0.6 * normal()).toFixed(6))}\n`;
  }
  await pipeline(lines, createWriteStream(scratchPath('chains.csv')));
  return scratchPath('chains.csv');
}

async function stars(stocks) {
  startTable('StARS on the stocks', ['Job', 'Seconds', 'huge / this']);
  const job = "huge.select(huge(huge.npn(X), method = 'glasso'), criterion = 'stars')";
  const huge = secondsInR(['huge'], stocks, job);
  printRow(['huge', figure(huge), '']);
  for (const flags of [AS_HUGE, '--select stars']) {
    const [seconds] = await bestOf(3, () => run(stocks, flags));
    printRow([flags, figure(seconds), `${figure(huge / seconds)}x`]);
  }
}

async function growth() {
  startTable('Ten times the rows, or the columns', ['Flags', 'Rows', 'Columns', 'Seconds', 'Ratio', 'Peak (MB)']);
  for (const [flags, n, p] of [
    ['', 100_000, 50],
    ['--lambda 0.55 --tiled', 100, 5000],
    ['--select stars', 1000, 100],
    ['--bootstrap 100', 1000, 50],
  ]) {
    let base;
    for (const [rows, columns] of [
      [n, p],
      [10 * n, p],
      [n, 10 * p],
    ]) {
      const { seconds, megabytes } = run(await saveChains(rows, columns), flags);
      printRow([
        flags || 'None',
        rows,
        columns,
        figure(seconds),
        `${figure(seconds / (base ??= seconds))}x`,
        megabytes.toFixed(0),
      ]);
    }
  }
}

/** Its `time` runs a client, and gives the seconds of the whole and of each task. */
async function startPool(count, url) {
  let log = '';
  const pool = times(count, () => spawn(process.execPath, [CLI, 'worker', '--queue', url, '--threads', '1']));
  for (const { stderr } of pool) stderr.on('data', (chunk) => (log += chunk));
  await Promise.all(pool.map(({ stderr }) => once(stderr, 'data')));
  async function time(file, flags) {
    log = '';
    const start = performance.now();
    const words = [CLI, 'graph', file, ...flags.split(' '), '--queue', url];
    const [status] = await once(spawn(process.execPath, words, { stdio: 'ignore' }), 'close');
    if (status !== 0) throw new Error('The client failed.');
    const tasks = [...log.matchAll(/took ([\d.]+) s/g)].map(([, seconds]) => Number(seconds));
    return { seconds: (performance.now() - start) / 1000, tasks };
  }
  return { time, stop: () => Promise.all(pool.map((worker) => worker.kill() && once(worker, 'close'))) };
}

/** The best of three runs on each pool. They take turns, so that a slow minute costs both. */
async function timeOnPools(pools, file, flags) {
  const runs = pools.map(() => []);
  for (let round = 0; round < 3; round++)
    for (const [place, pool] of pools.entries()) runs[place].push(await pool.time(file, flags));
  return runs.map((own) => own.toSorted((a, b) => a.seconds - b.seconds)[0]);
}

async function workers(stocks) {
  const port = await freePort();
  const redis = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], { stdio: 'ignore' });
  process.on('exit', () => redis.kill());
  await sleep(500);
  const header = [
    'Flags',
    'Tasks',
    'One worker (s)',
    'Two (s)',
    'Ratio',
    'A task (s)',
    'The rest (s)',
    `Projected for ${PROJECTED_WORKERS} (s)`,
  ];
  startTable('One-thread workers, on the stocks', header);
  const pools = await Promise.all([1, 2].map((count) => startPool(count, `redis://127.0.0.1:${port}/${count}`)));
  for (const flags of [AS_HUGE, '--select stars', '--select stars --subsamples 100', '--lambda 0.4 --bootstrap 100']) {
    const [one, two] = await timeOnPools(pools, stocks, flags);
    const [count, task] = [one.tasks.length, mean(one.tasks)];
    const rest = one.seconds - count * task;
    const projected = rest + Math.ceil(count / PROJECTED_WORKERS) * task;
    printRow([
      flags,
      count,
      ...[one.seconds, two.seconds].map(figure),
      `${figure(one.seconds / two.seconds)}x`,
      ...[task, rest, projected].map(figure),
    ]);
  }
  for (const pool of pools) await pool.stop();
  redis.kill();
}

const stocks = saveStocks();
const TABLES = stocks === null ? { growth } : { stars, growth, workers };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES)) await TABLES[name](stocks);
