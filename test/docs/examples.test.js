// Runs what the README, the help and examples/ tell people to run.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { EXAMPLES } from '../../src/cli/examples.js';
import { simulate, writeResult } from '../../src/index.js';
import { MAIN, sklar, sklarInTurn } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const { folder, path, save } = scratchFolder();
for (const name of ['node_modules/.bin', 'node_modules/tslab', 'examples']) mkdirSync(path(name), { recursive: true });
const LINKS = { sklar: '.', '.bin/sklar': MAIN, 'vega-datasets': 'node_modules/vega-datasets' };
for (const [name, target] of Object.entries(LINKS)) symlinkSync(resolve(target), path(`node_modules/${name}`));

const truth = await simulate({
  n: 220,
  p: 6,
  margins: ['normal', 'truncated', 'binary', 'count', 'count', 'ordinal'],
  holes: 0.03,
});
const [age, income, smokes, visits, children, size] = truth.table.names.map((name) => truth.table.column(name));
const numbers = { age, income, smokes, visits, children };
const survey = {
  id: times(220, (row) => row + 1),
  ...numbers,
  size: size.map((level) => ['low', 'mid', 'high'][level % 3]),
};
const FILES = {
  'survey.csv': survey,
  'new.csv': survey,
  'genes.csv': { age, smokes },
  'microbes.csv': { income, visits },
  'genes.tsv': [
    { gene: 'a', s1: 1, s2: 2 },
    { gene: 'b', s1: 4, s2: 3 },
  ],
  'matrix.csv': truth.correlation,
  'prior.csv': Object.fromEntries(Object.keys(numbers).map((name) => [name, times(5, () => 1)])),
};
for (const [name, data] of Object.entries(FILES)) await writeResult(path(name), data);
save('spec.json', JSON.stringify({ data: [{ simulate: { p: 5 } }, { file: 'survey.csv' }], replicates: 2 }));
save('export.txt', 'Export\nof today\na;b\n1,5;2\n2,5;1\n');
await writeWorkbook(
  ['one', 'two'].map((sheet) => ({
    sheet,
    data: [
      [1, 2],
      [3, 4],
    ],
  })),
).toFile(path('book.xlsx'));

function run(command, words, cwd = folder) {
  const env = {
    ...process.env,
    PATH: [path('node_modules/.bin'), dirname(process.execPath), process.env.PATH].join(delimiter),
  };
  const { status, stdout, stderr } = spawnSync(command, words, { cwd, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout;
}
const runShell = (script) => run('bash', ['-euc', script]);
const runModule = (script, cwd) => run(process.execPath, ['--input-type=module', '-e', script], cwd);

const MODELS = [
  'fit survey.csv --target income --save regression.json',
  'fit survey.csv --target smokes --save model.json',
  'canonical survey.csv --left age --save pairs.json',
];

// Those that need a Redis are left to the tests of the queue.
test('the examples in the help run', { timeout: 180_000 }, () => {
  const toWords = (line) => line.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
  const lines = [...MODELS, ...Object.values(EXAMPLES).flat()].filter((line) => !line.includes('--queue')).map(toWords);
  sklarInTurn(lines, folder);
});

test('every flag has an example', () => {
  const commands = [...sklar(['--help']).stdout.matchAll(/^ {2}(?!help|sklar)([a-z]+) /gm)].map(([, name]) => name);
  expect(commands.length).toBeGreaterThan(10);
  for (const command of commands) {
    const used = [...EXAMPLES[command], ...EXAMPLES.describe, ...(command === 'report' ? EXAMPLES.graph : [])].flatMap(
      (words) => words.split(' '),
    );
    const flags = [...sklar([command, '--help']).stdout.matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => flag);
    expect(
      flags.filter((flag) => !used.includes(flag)),
      command,
    ).toEqual([]);
  }
});

test("the README's snippets run", () => {
  const snippets = [...readFileSync('README.md', 'utf8').matchAll(/```(sh|js)\n(.*?)```/gs)].filter(
    ([, , code]) => !code.startsWith('npm '),
  );
  expect(snippets.length).toBeGreaterThan(1);
  for (const [, language, code] of snippets) (language === 'sh' ? runShell : runModule)(code);
});

test.each(readdirSync('examples').filter((name) => name.endsWith('.js')))(
  'examples/%s runs, and writes what it says',
  (name) => {
    const [said] = readFileSync(`examples/${name}`, 'utf8').match(/(?<=Writes ).*/);
    run(process.execPath, [resolve('examples', name)]);
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(said.match(/[\w-]+\.\w+/g)));
  },
);

test("the notebook's cells run, with a stand-in for tslab's display", () => {
  save('node_modules/tslab/index.js', 'exports.display = { html: (html) => console.log(html) };');
  const cells = JSON.parse(readFileSync('examples/films.ipynb')).cells.filter((cell) => cell.cell_type === 'code');
  const shown = runModule(cells.map(({ source }) => source.join('')).join('\n'), path('examples'));
  expect(shown.match(/<svg/g)).toHaveLength(cells.length - 1);
});
