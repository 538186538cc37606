// Installs sklar into empty folders as users would, and runs the main job in each.
// Usage: node scripts/check-package.js git, or after a build: node scripts/check-package.js tarball [OTHER_NODE]...
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const MOST_MEGABYTES = { whole: 260, lean: 30 };
const NOT_SOURCE = ['.git', 'dist', 'node_modules'];

const PROGRAM = `
import { type GraphResult, createReport, fitGraph, scoreRecovery, simulate, writeResult } from 'sklar';
let workers = 0;
process.on('worker', (worker) => worker.on('online', () => workers++).on('error', () => process.exit(1)));
const truth = await simulate({ n: 400, p: 200 });
const graph: GraphResult = await fitGraph(truth.table, { threads: 2 });
await writeResult('table.csv', truth.table);
await writeResult('report.html', await createReport(truth.table, { columns: ['V1', 'V2', 'V3'] }));
// @ts-expect-error The types know the options.
await fitGraph(truth.table, { lamda: 0.1 }).catch(() => null);
console.log(JSON.stringify({ workers, edges: graph.edges.length, f1: scoreRecovery(graph, truth).f1 }));
`;

const scratch = mkdtempSync(join(tmpdir(), 'sklar-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const run = (cwd, command, ...words) => execFileSync(command, words, { cwd, encoding: 'utf8', stdio: 'pipe' });

function pack() {
  const [{ filename }] = JSON.parse(
    run('.', 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', scratch),
  );
  return join(scratch, filename);
}

function commitCopy() {
  const copy = join(scratch, 'repository');
  cpSync('.', copy, { recursive: true, filter: (path) => !NOT_SOURCE.includes(basename(path)) });
  run(copy, 'git', 'init');
  run(copy, 'git', 'add', '--all');
  run(copy, 'git', '-c', 'user.name=sklar', '-c', 'user.email=', 'commit', '--message', 'Copy the source');
  return `git+${pathToFileURL(copy)}`;
}

function megabytesIn(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return Math.round(sizes.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0) / 1e6);
}

function runMainJob(folder, node, isLean) {
  const library = JSON.parse(run(folder, node, 'program.js'));
  assert.ok(library.workers > 0 && library.f1 > 0.9, JSON.stringify(library));
  const command = [join('node_modules', '.bin', 'sklar'), 'graph', 'table.csv'];
  assert.equal(JSON.parse(run(folder, node, ...command, '--json')).edges.length, library.edges);
  assert.match(readFileSync(join(folder, 'report.html'), 'utf8'), /<script type="module">/);
  const onTensors = [...command, '--columns', 'V1,V2,V3', '--device', 'tfjs'];
  const { status, stderr } = spawnSync(node, onTensors, { cwd: folder, encoding: 'utf8' });
  assert.equal(status, isLean ? 2 : 0, stderr);
  if (isLean) assert.match(stderr, /optional packages/);
}

function check(name, source, nodes, ...flags) {
  const folder = join(scratch, name);
  const isLean = flags.includes('--omit=optional');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', ...flags, source);
  const size = megabytesIn(join(folder, 'node_modules'));
  assert.ok(size <= MOST_MEGABYTES[isLean ? 'lean' : 'whole'], `${name} takes ${size} MB`);
  assert.match(run(folder, 'npx', '--no', '--', 'sklar', '--help'), /report/);
  // The test suite checks the declarations themselves. This checks that they are found.
  const types = [
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    resolve('node_modules/@types'),
  ];
  run(folder, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...types, 'program.ts');
  for (const node of nodes) {
    runMainJob(folder, node, isLean);
    console.log(`${name}: ${size} MB, works on Node ${run(folder, node, '--version').trim()}`);
  }
}

const [way, ...otherNodes] = process.argv.slice(2);
assert.ok(way === 'git' || way === 'tarball', 'Name the way to install: git or tarball.');
if (way === 'git') check('git', commitCopy(), [process.execPath]);
else {
  const tarball = pack();
  check('tarball', tarball, [process.execPath, ...otherNodes]);
  check('tarball-without-optional', tarball, [process.execPath], '--omit=optional');
}
