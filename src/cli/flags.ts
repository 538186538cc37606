// The flags that commands share. They are only converted here: the library checks them, under the same names.
import { type Command, InvalidArgumentError } from 'commander';
import Papa from 'papaparse';
import { DEVICES } from '../../kernels/devices.js';
import { CORRELATIONS } from '../../pipelines/correlation/estimators.js';
import { REPAIRS } from '../../pipelines/correlation/repair.js';
import { COLUMN_TYPES } from '../../pipelines/data/column-types.js';

export function toNumber(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

/** One line of CSV, so that an item with a comma can be quoted. A repeated flag adds to the list. */
export function toList(text: string, earlier: readonly string[] = []): string[] {
  const items = Papa.parse<string[]>(text, { delimiter: ',' }).data.flat();
  return [...earlier, ...items.map((item) => item.trim())];
}

function toTypes(text: string, earlier: object | string | undefined): object | string {
  if (earlier === undefined && !text.includes('=')) return text;
  const entries = toList(text).map((item) =>
    /^(.*)=([^=]*)$/s
      .exec(item)
      ?.slice(1)
      .map((part) => part.trim()),
  );
  if (typeof earlier === 'string' || entries.includes(undefined)) {
    throw new InvalidArgumentError('Give either one type for all columns, or NAME=TYPE for each.');
  }
  return { ...earlier, ...Object.fromEntries(entries as string[][]) };
}

function toLevels(text: string, earlier: object | undefined): object {
  const entries = toList(text).map((item) => {
    const [, name, order] = /^([^=]*)=(.*<.*)$/s.exec(item) ?? [];
    if (name === undefined)
      throw new InvalidArgumentError("Give NAME=LOW<MID<HIGH, in quotes, as in 'size=low<mid<high'.");
    // A "<" at the start of a label, as in "<5", is part of it.
    return [name.trim(), order.split(/(?<=[^<])</).map((label) => label.trim())];
  });
  return { ...earlier, ...Object.fromEntries(entries) };
}

export function choices(names: readonly string[], fallback: string): string {
  return `${names.join(', ')} (default: ${fallback})`;
}

export const FILE_HELP = 'CSV, TSV, JSON, JSON Lines, xlsx, Parquet or Arrow, gzipped or not; - is standard input';

export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup('Reading:')
    .option('--missing <a,b>', 'further cells that are holes, such as -99', toList)
    .option('--transpose', 'the file has a line for each column, as genes by samples do')
    .option('--sheet <name>', 'of a workbook, by name or from 1 (default: the first)')
    .option('--separator <character>', 'between cells; \\t is a tab (default: detected)', (text) =>
      text.replace('\\t', '\t'),
    )
    .option('--decimal <mark>', '. or , (default: detected)')
    .option('--encoding <name>', 'such as windows-1251 (default: UTF-8, UTF-16 or Windows-1252)')
    .option('--skip <lines>', 'above the table (default: detected)', toNumber)
    .option('--header', 'the table starts with its column names (default: detected)')
    .option('--no-header', 'it starts with data')
    .option('--keep-case', 'keep labels apart that differ only in letter case')
    .option('--keep-empty-rows', 'keep every line of bare separators as a row of holes');
}

export function addTableFlags(command: Command, { choosesColumns = true } = {}): Command {
  command.argument('<file>', FILE_HELP).optionsGroup('Columns:');
  if (choosesColumns) command.option('--columns <a,b>', 'use only these columns, in this order', toList);
  command
    .option('--drop <a,b>', 'leave these columns out', toList)
    .option('--types <types>', `TYPE for all, or a=TYPE,b=TYPE: ${choices(COLUMN_TYPES, 'inferred')}`, toTypes)
    .option('--levels <order>', "the order of a column's labels, as in 'size=low<mid<high'", toLevels);
  return addFileFlags(command);
}

function toQuantile(text: string): number | string {
  return Number.isNaN(Number(text)) ? text : toNumber(text);
}

/** `fallback` says what `--correlation` is without the flag. */
export function addEstimateFlags(command: Command, names: readonly string[], fallback: string): Command {
  return command
    .optionsGroup('Correlation:')
    .option('--correlation <name>', choices(names, fallback))
    .option(
      '--quantile <share>',
      'that measures scales for gmad and gqne: 0.1 to 0.9, or auto (default: auto)',
      toQuantile,
    )
    .option(
      '--trim <share>',
      "of each pair's products that trimmed drops (default: by the share of wild cells)",
      toNumber,
    );
}

export function addCorrelationFlags(command: Command): Command {
  return addEstimateFlags(command, Object.keys(CORRELATIONS), 'latent')
    .option('--repair <name>', `how to make the matrix positive definite: ${choices(REPAIRS, 'clip')}`)
    .option('--repair-lambda <penalty>', 'of the sparse repair (default: tuned on held-out rows)', toNumber)
    .option('--shrink <weight>', 'the weight of the identity after a repair (default: 0.001)', toNumber);
}

export function toPaths(path: string, earlier: readonly string[] = []): string[] {
  return [...earlier, path];
}

function toOnePath(path: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give this flag only once.');
  return path;
}

export function addDeviceFlags(command: Command): Command {
  return command
    .optionsGroup('Running:')
    .option('--device <name>', choices(DEVICES, 'auto'))
    .option('--threads <count>', 'the most threads to use (default: one for each core)', toNumber)
    .option('--seed <number>', 'for random draws (default: 1)', toNumber);
}

/** Ends in the group of output flags, for a command to add its own. */
export function addRunFlags(command: Command, fileContent: string, { writesSeveral = true } = {}): Command {
  const outHelp = `write ${fileContent} or everything (.json)${writesSeveral ? '; repeat for more files' : ''}`;
  return addDeviceFlags(command)
    .optionsGroup('Output:')
    .option('--json', 'print one JSON document')
    .option<unknown>('--out <file>', outHelp, (writesSeveral ? toPaths : toOnePath) as (path: string) => unknown)
    .option('--no-formula-guard', 'do not put an apostrophe before text that a spreadsheet would run')
    .option('--quiet', 'no progress or warnings on standard error');
}
