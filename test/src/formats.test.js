import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import * as arquero from 'arquero';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import polars from 'nodejs-polars';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { describeTable, latentCorrelation, readTable } from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { randomSource, times } from '../support/random.js';

const { save } = scratchFolder();
const RECORDS = times(30, (i) => ({
  size: i % 7 === 3 ? null : i + Math.sin(i),
  count: (i * i) % 11,
  kind: i % 3 ? 'large' : 'small',
}));
const NAMES = Object.keys(RECORDS[0]);
const COLUMNS = Object.fromEntries(NAMES.map((name) => [name, RECORDS.map((record) => record[name])]));
const SHEET = [NAMES, ...RECORDS.map(Object.values)];
const workbook = (sheets) => writeWorkbook(sheets).toBuffer();

const WRITERS = {
  'table.jsonl': () => RECORDS.map((record) => `${JSON.stringify(record)}\n`).join(''),
  'table.xlsx': () => workbook([{ sheet: 'data', data: [['A title'], [], ...SHEET] }]),
  'table.parquet': () =>
    Buffer.from(
      parquetWriteBuffer({ columnData: NAMES.map((name) => ({ name, data: COLUMNS[name] })), rowGroupSize: 8 }),
    ),
  'zstd.parquet': () => polars.DataFrame(COLUMNS).writeParquet({ compression: 'zstd' }),
  'table.arrow': () => arrow.tableToIPC(arrow.tableFromArrays(COLUMNS), 'file'),
  'stream.arrows': () => arrow.tableToIPC(arrow.tableFromArrays(COLUMNS), 'stream'),
  'lz4.feather': () => polars.DataFrame(COLUMNS).writeIPC({ compression: 'lz4' }),
};

test.each(Object.keys(WRITERS))('%s is read whole or gzipped, and refused when cut short', async (name) => {
  const bytes = Buffer.from(await WRITERS[name]());
  expect((await readTable(save(name, bytes))).toRecords()).toEqual(RECORDS);
  expect((await readTable(save(`${name}.gz`, gzipSync(bytes)))).toRecords()).toEqual(RECORDS);
  await expect(readTable(save(name, bytes.subarray(0, bytes.length - 30)))).rejects.toMatchObject({
    name: 'DataError',
  });
});

test.each([
  ['writeIPC', 'lz4'],
  ['writeIPC', 'zstd'],
  ['writeParquet', 'lz4'],
  ['writeParquet', 'snappy'],
  ['writeParquet', 'gzip'],
  ['writeParquet', 'brotli'],
])('long columns come back from %s with %s', async (write, compression) => {
  const { normal } = randomSource(1);
  const columns = {
    noise: times(50_000, normal),
    runs: times(50_000, (i) => (i % 997 ? (i >> 7) % 5 : null)),
    words: times(50_000, (i) => `a rather long label, number ${i % 13}`),
  };
  const table = await readTable(save('long', polars.DataFrame(columns)[write]({ compression })));
  for (const [name, cells] of Object.entries(columns))
    expect(table.column(name).join() === cells.join(), name).toBe(true);
});

test("Python's bare NaN is a hole, and the same word in text is left alone", async () => {
  const table = await readTable(save('python.json', '{"a": [1.5, NaN], "b": ["not \\"NaN\\"", "NaN here"]}'));
  expect(table.toRecords()).toEqual([
    { a: 1.5, b: 'not "NaN"' },
    { a: null, b: 'NaN here' },
  ]);
});

test.each([
  ['columns', Object.fromEntries(NAMES.map((name) => [name, { ...COLUMNS[name] }]))],
  ['index', { ...RECORDS }],
  ['split', { columns: NAMES, index: times(30, (i) => i), data: SHEET.slice(1) }],
])("pandas' JSON is read by %s", async (_, data) => {
  expect((await readTable(save('pandas.json', JSON.stringify(data)))).toRecords()).toEqual(RECORDS);
});

test('an ordered category keeps its order, from a frame or a file', async () => {
  const labels = ['low', 'mid', 'high'];
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), 0, true);
  const grade = arrow.vectorFromArray(
    times(30, (i) => labels[Math.floor(i / 10)]),
    type,
  );
  const frame = new arrow.Table({ size: arrow.vectorFromArray(COLUMNS.size), grade });
  for (const data of [frame, await readTable(save('ordered.arrow', arrow.tableToIPC(frame)))])
    expect((await latentCorrelation(data)).columns[1]).toMatchObject({ type: 'ordinal', levels: labels });
});

test("a nested column and pandas' index are left out, and the others used", async () => {
  const { columns, warnings } = await latentCorrelation(
    RECORDS.map((record, i) => ({ ...record, tags: [{ i: i % 5 }], ['__index_level_0__']: 2 * i })),
  );
  expect(columns.map(({ name }) => name)).toEqual(NAMES);
  expect(warnings.flatMap((warning) => warning.columns)).toEqual(expect.arrayContaining(['tags', '__index_level_0__']));
});

test('a workbook of several sheets says which was read', async () => {
  const file = save(
    'two.xlsx',
    await workbook([
      { sheet: 'first', data: SHEET.slice(0, 9) },
      { sheet: 'second', data: SHEET },
    ]),
  );
  expect((await describeTable(await readTable(file))).warnings).toContainEqual(
    expect.objectContaining({ code: 'guessed-sheet' }),
  );
  for (const sheet of ['second', 2]) expect((await readTable(file, { sheet })).n).toBe(30);
  await expect(readTable(file, { sheet: 'secnd' })).rejects.toThrow(/Did you mean "second"/);
});

test.each(['#DIV/0!', '#VALUE!', '#REF!', '#NAME?', '#NUM!', '#NULL!', '#SPILL!', '#CALC!'])(
  '%s in a workbook is a hole with a warning',
  async (error) => {
    const parts = unzipSync(await workbook([{ sheet: 'data', data: SHEET }]));
    const sheet = 'xl/worksheets/sheet1.xml';
    const failed = `<c r="A2" t="e"><f>1/0</f><v>${error}</v></c>`;
    parts[sheet] = strToU8(strFromU8(parts[sheet]).replace(/<c r="A2".*?<\/c>/, failed));
    const table = await readTable(save('failed.xlsx', zipSync(parts)));
    expect(table.toRecords()).toEqual(RECORDS.with(0, { ...RECORDS[0], size: null }));
    expect((await describeTable(table)).warnings).toContainEqual(
      expect.objectContaining({ code: 'guessed-missing', message: expect.stringContaining(error) }),
    );
  },
);

test("another writer's Arrow file has the numbers of its JSON twin", async () => {
  const [binary, text] = ['arrow', 'json'].map((ending) => `node_modules/vega-datasets/data/flights-200k.${ending}`);
  const distances = JSON.parse(readFileSync(text)).map(({ distance }) => distance);
  expect((await readTable(binary)).column('distance').join()).toBe(distances.join());
});

test.each([
  ['Arquero', () => arquero.from(RECORDS)],
  ['filtered Arquero', () => arquero.from([{ size: 1, count: -1, kind: 'x' }, ...RECORDS]).filter('d => d.count >= 0')],
  ['Arrow', () => arrow.tableFromArrays({ ...COLUMNS, count: BigInt64Array.from(COLUMNS.count, BigInt) })],
  ['Polars', () => polars.DataFrame(COLUMNS)],
])('a frame of %s gives what its records give', async (_, frame) => {
  expect(JSON.stringify(await latentCorrelation(frame()))).toBe(JSON.stringify(await latentCorrelation(RECORDS)));
});
