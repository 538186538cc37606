import { readFileSync, readdirSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTable } from '../../src/index.js';
import { delimitedText } from '../../src/io/formats.js';
import { writeFileAtomically } from '../../src/io/write-text.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const { folder, path, save } = scratchFolder();
const CSV = 'größe,"b, c"\n1.5,"x\ny"\n-2e3,NA\n,z\n';
const RECORDS = [
  { größe: 1.5, 'b, c': 'x\ny' },
  { größe: -2000, 'b, c': null },
  { größe: null, 'b, c': 'z' },
];

function inPieces(content, size) {
  const bytes = Buffer.from(content);
  return Readable.from(times(Math.ceil(bytes.length / size), (i) => bytes.subarray(i * size, (i + 1) * size)));
}

test.each([
  ['plain', CSV],
  ['no last newline', CSV.trimEnd()],
  ['blank lines', `\n${CSV.replace('NA\n', 'NA\n\n')}\n\n`],
  ['Windows line ends and a byte-order mark', `\ufeff${CSV.replaceAll('\n', '\r\n')}`],
  ['old Mac line ends', CSV.replaceAll('\n', '\r')],
  ['tabs', CSV.replaceAll(/,(?! )/g, '\t')],
  ['semicolons, with a bare comma in a name', CSV.replaceAll(/,(?! )/g, ';').replace('"b, c"', 'b, c')],
  ['UTF-16', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
  ['gzip', gzipSync(CSV)],
])('a table is read the same with %s, from a file or byte by byte', async (_, content) => {
  expect((await readTable(save('table.txt', content))).toRecords()).toEqual(RECORDS);
  expect((await readTable(inPieces(content, 1))).toRecords()).toEqual(RECORDS);
});

test('JSON is read by its extension', async () => {
  expect((await readTable(save('table.json.gz', gzipSync(JSON.stringify(RECORDS))))).toRecords()).toEqual(RECORDS);
});

test('what is written reads back the same, wherever the chunks break', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@\'",;\t\n é😀x') }).map((start) => `${start}x`.trim());
  const number = fc.option(fc.double({ noNaN: true }).map((value) => value + 0));
  const rows = fc.array(fc.tuple(number, text), { minLength: 1, maxLength: 40, size: 'max' });
  const property = fc.asyncProperty(
    rows,
    fc.constantFrom(',', '\t'),
    fc.integer({ min: 1, max: 60 }),
    async (cells, separator, size) => {
      const written = [...delimitedText([['=a', 'b'], ...cells], separator)].join('');
      const table = await readTable(inPieces(written, size));
      expect(table.toRecords()).toEqual(cells.map(([a, b]) => ({ '=a': a, b })));
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 200 });
});

test('text that a spreadsheet would run is guarded, and numbers are not', () => {
  expect([...delimitedText([['=SUM(A1)', '-x', -1, null]], ',')]).toEqual(["'=SUM(A1),'-x,-1,\n"]);
});

test('repeated and absent names become distinct, and codes stay text', async () => {
  const table = await readTable(inPieces(',a,a,a_2,,a\n1,0x1F,Inf,-inf,5,6\n', 99));
  expect(table.toRecords()).toEqual([{ '': 1, a: '0x1F', a_3: Infinity, a_2: -Infinity, V5: 5, a_4: 6 }]);
});

test.each([
  ['empty-table', '', /empty/],
  ['empty-table', 'a,b\n', /no rows/],
  ['ragged-row', 'a,b\n"1\n1",2\n\n3\n', /line 5 has 1 cell/],
  ['bad-quote', 'a,b\n1,2\n"3,4\n5,6\n', /Line 3/],
  ['damaged-file', Buffer.from([0x50, 0x4b, 3, 4, 0, 0xff]), /workbook/],
  ['cannot-read', gzipSync(CSV).subarray(0, 30), /gzip data ends early/],
])('%s is reported', async (code, content, message) => {
  await expect(readTable(save('bad.csv', content))).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('an abort ends the wait for a stalled stream', async () => {
  await expect(readTable(new PassThrough(), { signal: AbortSignal.timeout(10) })).rejects.toThrow(/timeout/);
});

test('a missing file is reported by name', async () => {
  await expect(readTable(path('absent.csv'))).rejects.toThrow(/absent\.csv: there is no such file/);
});

test('a write that fails leaves the old file and nothing else', async () => {
  const file = save('kept.csv', 'old');
  const before = readdirSync(folder);
  function* failing() {
    yield 'x'.repeat(1e6);
    throw new Error('halfway');
  }
  await expect(writeFileAtomically(file, failing())).rejects.toThrow('halfway');
  expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual(['old', before]);
});
