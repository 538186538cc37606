import type { Command } from 'commander';
import { OptionError } from '../../../kernels/errors.js';
import { type GraphResult, fitGraph } from '../../../pipelines/graph/fit-graph.js';
import type { GraphOptions } from '../../../pipelines/graph/graph-options.js';
import { refuseUnused } from '../../../pipelines/options.js';
import { formatOf } from '../../io/write-content.js';
import { describeNodes } from '../../network/nodes.js';
import { viewGraph, viewNodes, viewPath } from '../../views/graph.js';
import { analyse } from '../analyse.js';
import { addRunFlags, toPaths } from '../flags.js';
import { type GraphFlags, addGraphFlags, toGraphOptions } from '../graph-flags.js';
import { GRAPHS, PLOTTED, TABULAR, checkOutputs, inFormats, presentView, writeIfNamed } from '../output.js';

interface OwnFlags {
  readonly matrices?: boolean;
  readonly pathOut?: readonly string[];
  readonly nodesOut?: string;
}

async function run(file: string, { matrices, pathOut = [], nodesOut, ...flags }: GraphFlags & OwnFlags): Promise<void> {
  if (!flags.json && !flags.out?.some((path) => formatOf(path, GRAPHS) === 'json'))
    refuseUnused({ matrices }, ['matrices'], 'without JSON output');
  if (flags.lambda !== undefined && pathOut.some((path) => formatOf(path, PLOTTED) === 'svg'))
    throw new OptionError('bad-option', 'With `lambda` there is no path to plot. Leave out that or `pathOut`.');
  const outputs = [...inFormats(GRAPHS, flags.out), ...inFormats(PLOTTED, pathOut), ...inFormats(TABULAR, nodesOut)];
  await checkOutputs(outputs, [file, flags.penaltyWeights]);
  const result = await analyse<GraphOptions, GraphResult>(file, await toGraphOptions(flags), fitGraph);
  const { correlation: _correlation, precision: _precision, ...withoutMatrices } = result;
  for (const path of pathOut) await writeIfNamed(path, viewPath(result.path, result), flags);
  if (nodesOut !== undefined) await writeIfNamed(nodesOut, viewNodes(await describeNodes(result)), flags);
  await presentView(result, { ...viewGraph(result), document: () => (matrices ? result : withoutMatrices) }, flags);
}

export function define(command: Command): void {
  addRunFlags(
    addGraphFlags(command),
    'the edges (.csv, .tsv), a picture (.svg), the graph (.graphml, .dot, .graphology.json)',
  )
    .option('--matrices', 'add the correlation and precision matrices to JSON')
    .option('--path-out <file>', 'write the path to .csv, .tsv, .json or .svg; repeat for more files', toPaths)
    .option('--nodes-out <file>', "write each column's strength and community to .csv, .tsv or .json")
    .action(run);
}
