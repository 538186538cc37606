import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { evaluateImputer, readTable } from '../../src/index.js';
import { MAIN, json, sklar } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const { path, save } = scratchFolder();
const read = (name) => readFileSync(path(name), 'utf8');

const HEADER = 'id;"dose; mg";code;size';
const lines = times(90, (i) => {
  const level = (i * 7) % 3;
  return `"p ${i}";${(level + Math.sin(i) / 3).toFixed(4)};00${level};${['"small"', 'mid', 'large'][level]}`;
});
const HOLES = ['"p 90";2.000e0;NA;', '"p 91";;000;small'];
const file = save('doses.csv', [HEADER, ...lines, ...HOLES, ''].join('\n'));

test('observed cells come back as they were written, and holes as their columns write them', () => {
  const { status, stdout, stderr } = sklar(['impute', file]);
  expect(status).toBe(0);
  expect(stdout.split('\n')).toEqual([
    HEADER,
    ...lines,
    '"p 90";2.000e0;002;large',
    expect.stringMatching(/^"p 91";-?0\.\d{4};000;small$/),
    '',
  ]);
  expect(stderr).toMatch(/Model: full copula.*\nFilled 3 cells/);
});

test('intervals, draws and the model are written beside the table, and the model fills one new row', async () => {
  sklar(['impute', file, '--out', path('out.csv'), '--intervals', '--draws', '2', '--save', path('model.json')]);
  const intervals = (await readTable(path('out.intervals.csv'))).toRecords();
  expect(intervals).toMatchObject([
    { row: 91, column: 'code', value: '2' },
    { row: 91, column: 'size', value: 'large', lower: null },
    { row: 92, column: 'dose; mg' },
  ]);
  expect(JSON.parse(intervals[1].probabilities).large).toBeGreaterThan(0.8);
  expect(new Set(['out.csv', 'out.1.csv', 'out.2.csv'].map(read)).size).toBe(3);
  const { stdout } = sklar(['impute', '-', '--model', path('model.json')], `${HEADER}\n${HOLES[0]}\n`);
  expect(stdout).toBe(`${HEADER}\n"p 90";2.000e0;2;large\n`);
});

test('cells that stay missing are listed, and formulas are guarded unless that is turned off', () => {
  const notes = save('notes.csv', `x,note\n1,=A1\n2,\n,-\n-4,b\n5,c\n`);
  expect(json('impute', notes, '--drop', 'note')).toMatchObject({
    filled: 1,
    unfilled: [{ column: 'note', rows: [2] }],
  });
  expect(sklar(['impute', notes, '--drop', 'note']).stdout).toMatch(/^x,note\n1,'=A1\n2,\n\d,-\n-4,b\n/);
  expect(sklar(['impute', notes, '--drop', 'note', '--no-formula-guard']).stdout).toContain('\n1,=A1\n');
});

test('--evaluate prints the errors of the library', async () => {
  const { columns } = await evaluateImputer(await readTable(file), { hide: 0.2 });
  expect(json('impute', file, '--evaluate', '--hide', '0.2').evaluation.columns).toEqual(columns);
  expect(sklar(['impute', file, '--evaluate']).stdout).toMatch(/^size +nominal +\d+ [^]*Mean ratio: 0\./m);
});

test('a stream answers each row before the next one comes, and can be resumed', async () => {
  const child = spawn(process.execPath, [
    MAIN,
    'impute',
    '-',
    '--stream',
    '--start-rows',
    '60',
    '--save',
    path('stream.json'),
  ]);
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const send = async (...some) => {
    child.stdin.write(`${some.join('\n')}\n`);
    const got = [];
    while (got.length < some.length) got.push((await answers.next()).value);
    return got;
  };
  expect(await send(HEADER, ...lines)).toEqual([HEADER, ...lines]);
  expect(await send(HOLES[0])).toEqual(['"p 90";2.000e0;002;large']);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
  const flags = ['--stream', '--model', path('stream.json'), '--save', path('stream.json'), '--out', path('more.csv')];
  expect(json('impute', file, ...flags).n).toBe(91 + 92);
});

test('a stream writes the rows before a bad line, and Ctrl-C finishes its files', async () => {
  const flags = ['impute', '-', '--stream', '--start-rows', '60'];
  const broken = sklar(flags, [HEADER, ...lines, 'a;b', ...lines].join('\n'));
  expect(broken).toMatchObject({
    status: 2,
    stdout: [HEADER, ...lines, ''].join('\n'),
    stderr: expect.stringMatching(/line 92/),
  });

  const child = spawn(process.execPath, [MAIN, ...flags, '--out', path('cut.csv'), '--save', path('cut-model.json')]);
  child.stdin.write([HEADER, ...lines, 'a;1;001;huge', ''].join('\n'));
  for await (const line of createInterface({ input: child.stderr })) if (line.includes('huge')) break;
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect(read('cut.csv').split('\n')).toHaveLength(93);
  expect(JSON.parse(read('cut-model.json')).n).toBe(91);
});

test('in JSON, codes outside the model stay text', () => {
  const { rows } = json('impute', file, '--drop', 'code');
  expect(rows[1]).toEqual(['p 1', 1.2805, '001', 'mid']);
});

test.each([
  [['--draws', '2'], /--draws needs --out/],
  [['--window', '9'], /--window has no effect without --stream/],
  [['--stream', '--rank', '2'], /--rank has no effect with --stream/],
  [['--model', save('cut.json', '{"format": "sklar-mo')], /not a whole saved model/],
  [['--save', file], /already an input/],
  [['--out', path('never.csv'), '--intervals', '--coverage', '95'], /--coverage must be/],
])('impute %j exits with 2 and a cause', (flags, cause) => {
  expect(sklar(['impute', file, ...flags])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(cause),
  });
  expect(existsSync(path('never.csv'))).toBe(false);
});

test('a transposed file comes back in its own shape, with its corner', () => {
  const rows = ['gene,s1,s2,s3,s4,s5', 'a,1,2,3,4,5', 'b,2,1,,4,3'];
  const { stdout } = sklar(['impute', '-', '--transpose'], `${rows.join('\n')}\n`);
  expect(stdout).toMatch(/^gene,s1,s2,s3,s4,s5\na,1,2,3,4,5\nb,2,1,\d,4,3\n$/);
});
