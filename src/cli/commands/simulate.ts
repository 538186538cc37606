import type { Command } from 'commander';
import { GRAPH_SHAPES } from '../../../pipelines/simulation/graphs.js';
import { MARGINS } from '../../../pipelines/simulation/margins.js';
import { type SimulationOptions, simulate } from '../../../pipelines/simulation/simulate.js';
import { viewGraph } from '../../views/graph.js';
import { viewSimulation } from '../../views/simulation.js';
import { addRunFlags, choices, toList, toNumber } from '../flags.js';
import { GRAPHS, type OutputFlags, TABULAR, checkOutputs, inFormats, presentRows, writeIfNamed } from '../output.js';
import { withProgress } from '../progress.js';

interface SimulateFlags extends OutputFlags, SimulationOptions {
  readonly truthOut?: string;
}

async function run(flags: SimulateFlags): Promise<void> {
  const { json: _json, out, quiet, truthOut, formulaGuard: _guard, ...options } = flags;
  await checkOutputs([...inFormats(TABULAR, out), ...inFormats(GRAPHS, truthOut)]);
  const result = await withProgress({ quiet }, (onProgress) => simulate({ ...options, onProgress }));
  const { table, ...truth } = result;
  await writeIfNamed(truthOut, viewGraph({ columns: table.names.map((name) => ({ name })), ...truth }), flags);
  await presentRows(result, viewSimulation(result), flags);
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
  addRunFlags(command, 'the table (.csv, .tsv)')
    .option('--truth-out <file>', 'write the true graph, in any format of sklar graph')
    .action(run);
}
