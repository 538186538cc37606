// The imputer beside gcimpute on some numeric CSV files with holes, and beside itself on long and wide tables.
// Usage: [PYTHON=python3] node benchmarks/imputation.js [FILE]...
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { fitImputer, readTable, simulate } from 'sklar';
import { randomSource, times } from '../test/support/random.js';
import { bestOf, figure, printRow, startTable } from './measure.js';

const PEER = `
import sys, time
try:
    import pandas
    from gcimpute.gaussian_copula import GaussianCopula
except ImportError:
    sys.exit(3)
X = pandas.read_csv(sys.argv[1], sep=None, engine='python').to_numpy(dtype=float)
def seconds(call):
    start = time.perf_counter()
    call(X)
    return time.perf_counter() - start
print(min(seconds(GaussianCopula().fit_transform) for _ in range(3)))`;

/** Null if gcimpute is not installed. */
function secondsInPython(file) {
  const { status, stdout, stderr, error } = spawnSync(process.env.PYTHON ?? 'python3', ['-c', PEER, file]);
  if (error?.code === 'ENOENT' || status === 3) return null;
  if (status !== 0) throw new Error(`Python failed: ${stderr}`);
  return Number(stdout);
}

const fill = (table, options) => async () => (await fitImputer(table, options)).transform(table);

async function measurePeer(files) {
  startTable('Fitting and filling', ['Table', 'gcimpute (s)', 'Plain (s)', 'Ratio', 'Default (s)', 'Ratio']);
  for (const file of files) {
    const table = await readTable(file);
    const ours = await bestOf(5, fill(table, { local: false }), fill(table));
    const theirs = secondsInPython(file);
    const cells = ours.flatMap((seconds) => [figure(seconds), theirs ? `${figure(theirs / seconds)}x` : '']);
    printRow([basename(file), theirs ? figure(theirs) : 'not installed', ...cells]);
  }
}

/** Ratings from 1 to 5, of which one in twenty is given. */
function ratings(users, films, rank) {
  const random = randomSource(1);
  const tastes = times(users, () => times(rank, random.normal));
  const columns = times(films, (film) => {
    const traits = times(rank, () => random.normal() / Math.sqrt(rank));
    const liking = (taste) => taste.reduce((sum, value, k) => sum + value * traits[k], 0.6 * random.normal());
    const rate = (taste) => (random.uniform() < 0.95 ? NaN : Math.max(1, Math.min(5, Math.round(3 + liking(taste)))));
    return [`film ${film}`, Float64Array.from(tastes, rate)];
  });
  return Object.fromEntries(columns);
}

async function measureSizes() {
  startTable('Sizes', ['Table', 'Fit and fill (s)', 'Peak memory of the process (MB)']);
  const wide = ratings(6000, 2500, 10);
  const [seconds] = await bestOf(1, fill(wide, { rank: 10 }));
  printRow(['6,000 x 2,500, 95% holes, rank 10', figure(seconds), figure(process.resourceUsage().maxRSS / 1024)]);
  printRow(['the same, searching for the rank', figure((await bestOf(1, fill(wide)))[0]), '']);
  for (const n of [10_000, 30_000, 100_000]) {
    const { table } = await simulate({ n, p: 20, holes: 0.2, strength: 0.95 });
    printRow([`${n.toLocaleString('en')} x 20 mixed, 20% holes`, figure((await bestOf(3, fill(table)))[0]), '']);
  }
}

if (process.argv.length > 2) await measurePeer(process.argv.slice(2));
await measureSizes();
