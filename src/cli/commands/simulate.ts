import type { Command } from 'commander';
import { type Table, cellAt } from '../../../pipelines/data/table.js';
import { GRAPH_SHAPES } from '../../../pipelines/simulation/graphs.js';
import { MARGINS } from '../../../pipelines/simulation/margins.js';
import { type SimulationOptions, simulate } from '../../../pipelines/simulation/simulate.js';
import { type Row, delimitedText } from '../../io/formats.js';
import { addRunFlags, choices, toList, toNumber } from '../flags.js';
import { type OutputFlags, checkOutputs, present, recordRows, writeContent } from '../output.js';
import { withProgress } from '../progress.js';

interface SimulateFlags extends OutputFlags, SimulationOptions {
  readonly truthOut?: string;
}

function* tabulate(table: Table): Generator<Row> {
  yield table.names;
  for (let row = 0; row < table.n; row++) yield table.columns.map((column) => cellAt(column, row));
}

async function run({ json, out, quiet, truthOut, formulaGuard: _guard, ...options }: SimulateFlags): Promise<void> {
  await checkOutputs([out, truthOut]);
  const result = await withProgress({ quiet }, (onProgress) => simulate({ ...options, onProgress }));
  const { table, ...truth } = result;
  const columns = table.names.map((name) => ({ name }));
  const rows = (): Iterable<Row> => tabulate(table);
  await writeContent(truthOut, {
    document: () => ({ columns, ...truth }),
    rows: () => recordRows(truth.edges, ['source', 'target', 'weight']),
  });
  const document = (): object => ({ n: table.n, columns, rows: [...rows()].slice(1), ...truth });
  await present(result, { document, rows, summary: () => delimitedText(rows(), ',') }, { json, out, quiet });
}

export function define(command: Command): void {
  command
    .optionsGroup('Model:')
    .option('--graph <shape>', choices(Object.keys(GRAPH_SHAPES), 'chain'))
    .option('--n <rows>', 'the number of rows (default: 200)', toNumber)
    .option('--p <columns>', 'the number of columns (default: 20)', toNumber)
    .option('--degree <count>', 'the neighbours of a hub, of a node in a band or block, or on average', toNumber)
    .option('--strength <share>', 'of the edges, between 0 and 1 (default: 0.8)', toNumber)
    .option('--margins <a,b>', `taken in turn: ${choices(['mixed', ...Object.keys(MARGINS)], 'mixed')}`, toList)
    .option('--holes <share>', 'the chance that a cell is missing (default: 0)', toNumber);
  addRunFlags(command, 'the table')
    .option('--truth-out <file>', 'write the true edges to .csv, .tsv or .json')
    .action(run);
}
