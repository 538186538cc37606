// Reading 100 MB of CSV beside R's read.csv, and the memory that it takes.
import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync } from 'node:fs';
import { randomSource, times } from '../test/support/random.js';
import { figure, printRow, scratchPath, secondsInR, startTable } from './measure.js';

const MEGABYTE = 1e6;
const random = randomSource(1);
const LABELS = ['north', 'south', '"east, coast"', 'west'];
const mixedCell = (j) =>
  random.uniform() < 0.05 ? 'NA' : j % 4 === 0 ? LABELS[Math.floor(4 * random.uniform())] : random.normal().toFixed(3);

const FILES = [
  ['Full precision', 50, () => random.normal()],
  ['Four decimals', 100, () => random.normal().toFixed(4)],
  ['Single digits', 200, () => Math.floor(5 * random.uniform())],
  ['Labels and holes', 20, mixedCell],
  ['Wide', 20_000, () => random.normal().toFixed(4)],
];

function writeFile(width, cellAt) {
  const path = scratchPath('large.csv');
  appendFileSync(path, `${times(width, (j) => `c${j}`)}\n`);
  for (let size = 0; size < 100 * MEGABYTE;) {
    const text = times(Math.ceil(1e5 / width), () => `${times(width, cellAt)}\n`).join('');
    appendFileSync(path, text);
    size += text.length;
  }
  return path;
}

/** In a new process, so that the peak is that of one reading. */
function readHere(path) {
  const script = `import { readTable } from 'sklar';
    const start = performance.now();
    const { n } = await readTable(process.argv[1]);
    console.log(JSON.stringify([n, (performance.now() - start) / 1000, 1024 * process.resourceUsage().maxRSS]));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script, path]));
}

startTable('100 MB of CSV', ['Cells', 'Shape', 'sklar (s)', 'read.csv (s)', 'Ratio', 'Numbers (MB)', 'Peak (MB)']);
for (const [name, width, cellAt] of FILES) {
  const path = writeFile(width, cellAt);
  const [n, ours, peak] = readHere(path);
  const theirs = secondsInR(['utils'], null, `read.csv('${path}')`);
  const beside = theirs === null ? ['not installed', ''] : [figure(theirs), `${figure(theirs / ours)}x`];
  printRow([
    name,
    `${n} x ${width}`,
    figure(ours),
    ...beside,
    figure((8 * n * width) / MEGABYTE),
    figure(peak / MEGABYTE),
  ]);
  rmSync(path);
}
