import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCell } from '../../pipelines/data/cells.js';
import { describeTable, readTable } from '../../src/index.js';
import { times } from '../support/random.js';

const read = (content, options) => readTable(Readable.from([Buffer.from(content)]), options);
const warningsOf = async (table) => (await describeTable(table)).warnings;
const lines = (header, rowAt, count = 12) => `${[header, ...times(count, rowAt)].join('\n')}\n`;

const ENCODERS = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'latin1'),
];

const HABITS = fc.record({
  separator: fc.constantFrom(',', ';', '\t', '|', '  '),
  locale: fc.constantFrom('en-US', 'de-DE', 'de-CH'),
  useGrouping: fc.boolean(),
  hole: fc.constantFrom('""', 'NA', 'NaN', '#N/A', 'null', '.'),
  top: fc.constantFrom([], ['Survey of 2020'], ['Survey', '', 'Second wave']),
  statesSeparator: fc.boolean(),
  hasRowNames: fc.boolean(),
  quotesAll: fc.boolean(),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encode: fc.constantFrom(...ENCODERS),
});

const ROW = fc.tuple(
  fc.integer({ min: -3e8, max: 3e8 }).map((cents) => cents / 100),
  fc.option(fc.integer({ min: 0, max: 99 }), { freq: 8 }),
  fc.constantFrom('grün', 'rot', 'blau, hell'),
);

function saveAs(
  rows,
  { separator, locale, useGrouping, hole, top, statesSeparator, hasRowNames, quotesAll, lineEnd, encode },
) {
  const format = new Intl.NumberFormat(locale, { useGrouping, minimumFractionDigits: 2 });
  const quoted = (text) => (quotesAll || text.includes(separator[0]) ? `"${text}"` : text);
  const body = rows.map(([amount, count, colour], row) => [
    ...(hasRowNames ? [quoted(`r${row}`)] : []),
    quoted(format.format(amount).replaceAll('’', "'")),
    count ?? hole,
    quoted(colour),
  ]);
  const stated = statesSeparator && separator.length === 1 ? [`sep=${separator}`] : [];
  const table = [['größe', 'count', 'colour'].map(quoted), ...body].map((cells) => cells.join(separator));
  return encode([...stated, ...top, ...table, ''].join(lineEnd));
}

test('a table is the same however it was saved', async () => {
  const property = fc.asyncProperty(fc.array(ROW, { minLength: 8, maxLength: 30 }), HABITS, async (rows, habits) => {
    const table = await read(saveAs(rows, habits));
    expect(table.toRecords().map((record) => [record.größe, record.count, record.colour])).toEqual(rows);
  });
  await fc.assert(property, { seed: 11, numRuns: 500 });
});

test('any text is a table or a named error', async () => {
  const text = fc.string({
    unit: fc.constantFrom(...'0123,,;;\t  ."\'%-e\n\n\rab{[', 'NA', 'sep=', 'total'),
    size: 'medium',
  });
  const outcome = (content, transpose) =>
    read(content, { transpose }).then(
      () => 'a table',
      (error) => (error.name === 'DataError' ? 'refused' : error),
    );
  const property = fc.asyncProperty(text, fc.boolean(), async (content, transpose) => {
    expect(['a table', 'refused']).toContain(await outcome(content, transpose));
  });
  await fc.assert(property, { seed: 12, numRuns: 2000 });
});

test('short numbers are read to the same bits as JavaScript reads them', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?\d{1,9}(\.\d{0,9})?$/), (text) => Object.is(parseCell(text), Number(text))),
    { seed: 13, numRuns: 5000 },
  );
});

test.each([
  ['guessed-decimal', 'decimal', lines('a;b', (i) => `1,${100 + i};${i}`), { decimal: '.' }, 1.1, 1100],
  ['missing-code', 'missing', lines('a,b', (i) => `${i < 2 ? -99 : i},${i}`), { missing: [-99] }, -99, null],
  ['guessed-missing', 'missing', lines('a,b', (i) => `${i < 1 ? 'n.d.' : i},${i}`), { missing: ['n.d.'] }, null, null],
  [
    'merged-labels',
    'keepCase',
    lines('a,b', (i) => `${['YES', 'yes', 'yes', 'no'][i % 4]},${i}`),
    { keepCase: true },
    'yes',
    'YES',
  ],
  [
    'guessed-encoding',
    'encoding',
    Buffer.from(
      lines('a,b', (i) => `${i % 2 ? 'x' : '\xe4'},${i}`),
      'latin1',
    ),
    { encoding: 'windows-1251' },
    'ä',
    'д',
  ],
  ['no-header', 'header', lines('5,3', (i) => `${i},${i % 7}`), { header: true }, 5, 0],
])('%s names the option that settles it', async (code, option, content, settling, guessed, settled) => {
  const [first, second] = [await read(content), await read(content, settling)];
  expect([first, second].map((table) => table.column(table.names[0])[0])).toEqual([guessed, settled]);
  expect((await warningsOf(first)).find((warning) => warning.code === code).message).toContain(`\`${option}\``);
  expect((await warningsOf(second)).map((warning) => warning.code)).not.toContain(code);
});

test('percent signs, currencies and brackets leave numbers', async () => {
  const table = await read('share,price\n12.5%,"$1,200.50"\n7 %,($3.00)\n0%,$4\n');
  expect([table.column('share'), table.column('price')]).toEqual([
    [12.5, 7, 0],
    [1200.5, -3, 4],
  ]);
});

test('titles, units, empty rows and a total are skipped, and each is said', async () => {
  const table = await read(
    `Plots,,\n\nheight,mass,age\ncm,kg,years\n${times(6, (i) => `${170 + i},${60 - i},${i * i}\n`).join(',,\n')}Total,345,55\n,,\n`,
  );
  expect(table.column('mass')).toEqual([60, 59, 58, 57, 56, 55]);
  expect((await warningsOf(table)).filter(({ code }) => code === 'skipped-lines')).toHaveLength(4);
});

test('summaries below a table are skipped by name, or else noticed by their sums', async () => {
  const body = lines('a,b', (i) => `${i + 1},${2 * i}`);
  for (const end of ['Gesamtergebnis,132', 'Total (n=12),132', 'Mean,11\nSD,7.2'])
    expect((await read(body + end)).n).toBe(12);
  const codesOf = async (text) => (await warningsOf(await read(text))).map(({ code }) => code);
  expect(await codesOf(`${body},132`)).toContain('total-row');
  expect(await codesOf(`${body},131`)).not.toContain('total-row');
});

test('between semicolons, a point parts thousands beside whole hundreds, and months are pointed out', async () => {
  expect((await read('a;b\n3.686;1\n976;2\n12.001;3\n')).column('a')).toEqual([3686, 976, 12_001]);
  const warnings = await warningsOf(await read(lines('a;month', (i) => `${i};0${1 + (i % 9)}.2020`)));
  expect(warnings.map(({ message }) => message).join()).toMatch(/"month".*months/);
});

test('dates and identifiers are set aside by name, unless given a type', async () => {
  const table = await read(
    lines('x,patient_id,visit,y', (i) => `${i % 5},${1000 + 7 * i},2020-01-${10 + i},${Math.sin(i)}`),
  );
  const leftOut = async (options) => (await describeTable(table, options)).columns.map((column) => column.leftOut);
  expect(await leftOut()).toEqual([null, 'identifier', 'date', null]);
  expect(await leftOut({ types: { patient_id: 'continuous' } })).toEqual([null, null, 'date', null]);
  expect((await warningsOf(table)).flatMap(({ columns }) => columns)).toEqual(
    expect.arrayContaining(['patient_id', 'visit']),
  );
});

test('features by samples are turned', async () => {
  const table = await read('gene\ts1\ts2\ts3\nTP53\t1\t2\tNA\nsex\tm\tf\tm\n', { transpose: true });
  expect(table.toRecords()).toEqual([
    { '': 's1', TP53: 1, sex: 'm' },
    { '': 's2', TP53: 2, sex: 'f' },
    { '': 's3', TP53: null, sex: 'm' },
  ]);
});

test.each([
  ['a line', () => 'a,b\n"', 'x'.repeat(2 ** 20), /67108864 characters/],
  ['columns', () => `${'a,'.repeat(1_000_001)}a\n`, `${'1,'.repeat(1_000_001)}1\n`, /1000000 columns/],
])('the limit on %s ends an endless stream', async (_, start, piece, limit) => {
  function* endless() {
    yield Buffer.from(start());
    for (;;) yield Buffer.from(piece);
  }
  await expect(readTable(Readable.from(endless()))).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringMatching(limit),
  });
});
