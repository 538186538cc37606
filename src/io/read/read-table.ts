import { DataError } from '../../../kernels/errors.js';
import { Pace } from '../../../kernels/pace.js';
import { PLAIN_RULES } from '../../../pipelines/data/column-builder.js';
import { noteMissingCode, remarkOnTotals } from '../../../pipelines/data/notes.js';
import { Table } from '../../../pipelines/data/table.js';
import { buildTable, fromLists, toTable } from '../../../pipelines/data/to-table.js';
import { transposeTable } from '../../../pipelines/data/transpose.js';
import { parseOptions, refuseUnused } from '../../../pipelines/options.js';
import { type Input, type Source, withInput } from './input.js';
import { readJson } from './json.js';
import { findLayout, openRecords } from './layout.js';
import { READ_SCHEMAS, type ReadOptions, type ReadSettings, rulesFor } from './options.js';
import { SAMPLE, readRecords } from './records.js';
import { type EmptyRows, RowReader } from './rows.js';
import { textChunks } from './text-stream.js';

export type Format = 'delimited' | 'json' | 'xlsx' | 'parquet' | 'arrow';

const SIGNATURES: [string, Format][] = [
  ['PK\x03\x04', 'xlsx'],
  ['PAR1\x15', 'parquet'],
  ['ARROW1\0', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
];
const FOREIGN_SIGNATURES = [
  ['\xd0\xcf\x11\xe0', 'an .xls workbook, or has a password'],
  ['$FL2', 'from SPSS'],
  ['<stata_d', 'from Stata'],
  ['X\n\0\0', 'from R'],
  ['RDX', 'from R'],
  ['\x89HDF', 'in HDF5'],
];

/** By the first bytes, and for JSON also by the name. */
export function formatOf({ start, name }: Input): Format {
  const text = start.toString('latin1');
  const foreign = FOREIGN_SIGNATURES.find(([signature]) => text.startsWith(signature) && !/^[\w ,;\t]*$/.test(text));
  if (foreign) throw new DataError('unknown-format', `The file is ${foreign[1]}. Save it as CSV, .xlsx or Parquet.`);
  const isJson = /\.(?:jsonl?|ndjson)$/.test(name) || /^\s*(?:\[\s*[{[]|\{\s*")/.test(text);
  return SIGNATURES.find(([signature]) => text.startsWith(signature))?.[1] ?? (isJson ? 'json' : 'delimited');
}

export function refuseIdleOptions(format: Format, settings: ReadSettings): void {
  const idle = [
    ...(format === 'xlsx' ? [] : ['sheet']),
    ...(format === 'delimited' ? [] : ['separator']),
    ...(format === 'delimited' || format === 'json' ? [] : ['encoding']),
    ...(format === 'delimited' || format === 'xlsx' ? [] : ['skip', 'header']),
  ];
  refuseUnused(settings, idle, `on a file in the ${format} format`);
}

/** The libraries for the binary formats are loaded only when they are needed. */
async function readAsGiven(input: Input, settings: ReadSettings, emptyRows: EmptyRows): Promise<Table> {
  const format = formatOf(input);
  refuseIdleOptions(format, settings);
  if (format === 'delimited') {
    const { layout, body } = await openRecords(readRecords(textChunks(input, settings.encoding), settings), settings);
    return new RowReader(layout, { emptyRows, share: input.share }).read(body);
  }
  if (format === 'json') return toTable(await readJson(input, settings.encoding), settings.signal, rulesFor(settings));
  if (format === 'xlsx') {
    const records = (await (await import('./xlsx.js')).readSheet(input, settings.sheet)).slice(settings.skip);
    // A decimal mark is meant for cells of text. The others have a point.
    const layout = findLayout(records.slice(0, SAMPLE.lines), { ...settings, decimal: undefined });
    const rules = settings.decimal === '.' ? rulesFor(settings) : layout.rules;
    return new RowReader({ ...layout, rules }, { emptyRows }).read([records.slice(layout.top.length)]);
  }
  const read =
    format === 'parquet' ? (await import('./parquet.js')).readParquet : (await import('./arrow.js')).readArrow;
  return buildTable(fromLists(await read(input)), new Pace(settings.signal), rulesFor(settings));
}

/** The steps after any format. */
export async function finishTable(given: Table, input: Input, settings: ReadSettings): Promise<Table> {
  const rules = { ...PLAIN_RULES, foldsCase: !settings.keepCase };
  const table = settings.transpose ? await transposeTable(given, new Pace(settings.signal), rules) : given;
  const columns = table.columns.map((column) => ({
    ...noteMissingCode(column),
    name: table.renamed.get(column.name) ?? column.name,
  }));
  return new Table(columns, [...input.remarks, ...table.remarks, ...remarkOnTotals(table)]);
}

/** `emptyRows` applies unless the settings keep them all. */
export async function readInput(input: Input, settings: ReadSettings, emptyRows: EmptyRows): Promise<Table> {
  return finishTable(await readAsGiven(input, settings, settings.keepEmptyRows ? 'keep' : emptyRows), input, settings);
}

export async function readSource(
  source: Source,
  options: ReadOptions | undefined,
  emptyRows: EmptyRows,
): Promise<Table> {
  const settings = parseOptions(READ_SCHEMAS, options);
  return withInput(source, settings, (input) => readInput(input, settings, emptyRows));
}

/**
 * Reads a file, or a stream such as `process.stdin`: delimited text, JSON, JSON Lines, xlsx, Parquet or Arrow, gzipped
 * or not. What it had to guess comes as warnings with each result.
 *
 * @example
 * const table = await readTable('survey.csv', { missing: [-99] });
 */
export function readTable(source: Source, options?: ReadOptions): Promise<Table> {
  return readSource(source, options, 'skip');
}
