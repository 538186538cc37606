// sklar beside its peers in R, and beside itself.
// Usage: npm run bench [-- peers | costs | estimators | kernels | traffic | --device NAME [--size COLUMNS]]
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { graphicalLasso, latentCorrelation, readTable, simulate } from 'sklar';
import { measureDevice } from './device.js';
import { measureEstimators } from './estimators.js';
import { measureKernels } from './kernels.js';
import { bestOf, figure, printRow, saveRows, saveStocks, saveTable, secondsInR, startTable } from './measure.js';
import { measureTraffic } from './traffic.js';

const CLI = 'dist/src/cli/main.js';
const MIXED = ['skewed', 'binary', (share) => Math.floor(3 * share), 'truncated'];
const LATENTCOR = "latentcor(X, types = rep(c('con', 'bin', 'ter', 'tru'), 250))";

const wideTable = async (options) => (await simulate({ n: 200, p: 1000, margins: MIXED, ...options })).table;

async function compare(job, ours, file, peers) {
  const [seconds] = await bestOf(5, ours);
  for (const [peer, packages, call] of peers) {
    const theirs = secondsInR(packages, file, call);
    const outcome = theirs === null ? ['not installed', ''] : [figure(theirs), `${figure(theirs / seconds)}x`];
    printRow([job, figure(seconds), peer, ...outcome]);
  }
}

async function compareCorrelation(job, file, options, peers = [['cor.fk', ['pcaPP'], 'cor.fk(X)']]) {
  const table = await readTable(file);
  await compare(job, () => latentCorrelation(table, { ...options, device: 'cpu' }), file, peers);
}

async function comparePath(stocks) {
  const { correlation } = await latentCorrelation(await readTable(stocks), { types: 'continuous', repair: 'none' });
  const lambdas = (await graphicalLasso(correlation)).map(({ lambda }) => lambda);
  const file = saveRows('matrix.csv', correlation.to2DArray());
  await compare('path of 10 penalties, stocks', () => graphicalLasso(correlation, { lambdas }), file, [
    ['huge', ['huge'], `huge(X, lambda = c(${lambdas}), method = 'glasso')`],
    ['glassoFast', ['glassoFast'], `for (l in c(${lambdas})) glassoFast(X, l * (1 - diag(ncol(X))))`],
  ]);
}

async function measurePeers(stocks) {
  startTable('Beside R', ['Job', 'sklar (s)', 'Peer', 'Peer (s)', 'Ratio']);
  const wide = saveTable('wide.csv', await wideTable());
  const long = saveTable('long.csv', (await simulate({ n: 100_000, p: 20, margins: 'normal' })).table);
  await compareCorrelation('pointwise, 200 x 1,000 mixed', wide, { repair: 'none' });
  if (stocks) await compareCorrelation('pointwise, stocks 1,257 x 452', stocks, { repair: 'none' });
  await compareCorrelation('pointwise, 100,000 x 20', long, { repair: 'none' });
  const nearPd = ['cor.fk and nearPD', ['pcaPP', 'Matrix'], 'nearPD(sin(pi / 2 * cor.fk(X)), corr = TRUE)'];
  await compareCorrelation('clip, 200 x 1,000 mixed', wide, {}, [nearPd, ['latentcor', ['latentcor'], LATENTCOR]]);
  await compareCorrelation('nearest, 200 x 1,000 mixed', wide, { repair: 'nearest' }, [nearPd]);
  if (stocks) await comparePath(stocks);
}

async function printRatio(comparison, numerator, denominator) {
  const [top, bottom] = await bestOf(7, numerator, denominator);
  printRow([comparison, `${figure(top)} s / ${figure(bottom)} s`, `${figure(top / bottom)}x`]);
}

const pointwise = (table, threads) => () => latentCorrelation(table, { repair: 'none', threads, device: 'cpu' });
const node = (...words) => spawnSync(process.execPath, words, { encoding: 'utf8', maxBuffer: 2 ** 30 });

async function measureCosts(stocks) {
  startTable('Beside itself', ['Comparison', 'Measured', 'Ratio']);
  const wide = await wideTable();
  await printRatio('one thread / two, 200 x 1,000 mixed', pointwise(wide, 1), pointwise(wide, 2));
  for (const [shape, options] of [
    ['200 x 1,000 mixed', {}],
    ['200 x 1,000 continuous', { margins: 'normal' }],
    ['1,257 x 452 continuous', { n: 1257, p: 452, margins: 'normal' }],
  ]) {
    const [withHoles, whole] = [await wideTable({ ...options, holes: 0.1 }), await wideTable(options)];
    await printRatio(`10% holes / none, ${shape}`, pointwise(withHoles), pointwise(whole));
  }
  await printRatio(
    'sklar --help / node -e 0',
    () => node(CLI, '--help'),
    () => node('-e', '0'),
  );
  if (!stocks) return;

  const table = await readTable(stocks);
  await printRatio('one thread / two, stocks', pointwise(table, 1), pointwise(table, 2));
  const { correlation } = await latentCorrelation(table);
  const path = (threads) => () => graphicalLasso(correlation, { threads });
  await printRatio('one thread / two, stocks path', path(1), path(2));
  const report = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
  let kilobytes;
  const [seconds] = await bestOf(1, () => (kilobytes = Number(node('--import', report, CLI, 'graph', stocks).stderr)));
  printRow(['sklar graph on the stocks', `${figure(seconds)} s, peak ${figure(kilobytes / 1024)} MB`, '']);
}

const PARTS = {
  peers: measurePeers,
  costs: measureCosts,
  estimators: measureEstimators,
  kernels: measureKernels,
  traffic: measureTraffic,
};

async function measureParts(wanted) {
  const stocks = saveStocks();
  if (stocks === null) console.log('The stocks are left out: they come with the R package huge.');
  for (const part of wanted) await PARTS[part](stocks);
}

function readArguments() {
  const options = { device: { type: 'string' }, size: { type: 'string' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
  const isKnown = Object.keys(values).every((name) => name in options) && positionals.every((name) => name in PARTS);
  if (isKnown && (values.size === undefined || /^[1-9]\d+$/.test(values.size))) return { values, positionals };
  console.error(`Usage: npm run bench -- [${Object.keys(PARTS).join(' | ')}]... | --device NAME [--size COLUMNS]`);
  return process.exit(2);
}

const { values, positionals } = readArguments();
if (values.device) await measureDevice(values.device, values.size && Number(values.size));
else await measureParts(positionals.length > 0 ? positionals : ['peers', 'costs', 'kernels']);
