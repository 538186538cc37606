import type { Command } from 'commander';
import { OptionError } from '../../../kernels/errors.js';
import { type GraphResult, fitPlannedGraph, runGraphShard } from '../../../pipelines/graph/fit-graph.js';
import { type GraphOptions, planGraph } from '../../../pipelines/graph/graph-options.js';
import type { Reported } from '../../../pipelines/job.js';
import { refuseUnused } from '../../../pipelines/options.js';
import { isSubsampleRule } from '../../../pipelines/resampling/options.js';
import { formatOf } from '../../io/write-content.js';
import { describeNodes } from '../../network/nodes.js';
import { viewGraph, viewNodes, viewPath } from '../../views/graph.js';
import { viewScheme } from '../../views/resampling.js';
import { analyse } from '../analyse.js';
import { addRunFlags, toPaths } from '../flags.js';
import { type GraphFlags, addGraphFlags, toGraphOptions } from '../graph-flags.js';
import { GRAPHS, PLOTTED, TABULAR, checkOutputs, inFormats, presentView, writeIfNamed } from '../output.js';
import { addTaskFlags, presentShard } from '../task-flags.js';

interface Flags extends GraphFlags {
  readonly matrices?: boolean;
  readonly pathOut?: readonly string[];
  readonly nodesOut?: string;
  readonly subsamplesOut?: readonly string[];
  readonly bootstrapOut?: readonly string[];
  readonly caseDroppingOut?: readonly string[];
}

function refuseConflicts(flags: Flags): void {
  const { json, out, lambda, select, pathOut } = flags;
  if (!json && !out?.some((path) => formatOf(path, GRAPHS) === 'json'))
    refuseUnused(flags, ['matrices'], 'without JSON output');
  if ((lambda !== undefined || select === 'stability') && pathOut?.some((path) => formatOf(path, PLOTTED) === 'svg'))
    throw new OptionError('bad-option', 'With one penalty there is no path to plot. Leave out `pathOut`.');
  if (!isSubsampleRule(select)) refuseUnused(flags, ['subsamplesOut'], 'unless `select` is stars or stability');
  if (flags.bootstrap === undefined) refuseUnused(flags, ['bootstrapOut'], 'without `bootstrap`');
  if (flags.caseDropping === undefined) refuseUnused(flags, ['caseDroppingOut'], 'without `caseDropping`');
  if (flags.shard)
    refuseUnused(flags, ['pathOut', 'nodesOut', 'subsamplesOut', 'bootstrapOut', 'caseDroppingOut'], 'with `shard`');
}

async function run(file: string, all: Flags): Promise<void> {
  refuseConflicts(all);
  const {
    matrices,
    pathOut = [],
    nodesOut,
    subsamplesOut = [],
    bootstrapOut = [],
    caseDroppingOut = [],
    ...given
  } = all;
  const plotted = inFormats(PLOTTED, pathOut, subsamplesOut, bootstrapOut, caseDroppingOut);
  await checkOutputs(
    [...inFormats(GRAPHS, given.out), ...plotted, ...inFormats(TABULAR, nodesOut)],
    [file, given.penaltyWeights],
  );
  const { flags, cluster } = await toGraphOptions(given);
  if (given.shard) {
    return presentShard(given, cluster, (counting) =>
      analyse<GraphOptions, Reported>(file, flags, async (table, options) =>
        runGraphShard(table, await planGraph(options), counting),
      ),
    );
  }
  const result = await analyse<GraphOptions, GraphResult>(file, flags, async (table, options) =>
    fitPlannedGraph(table, await planGraph(options), { cluster }),
  );
  const { correlation: _correlation, precision: _precision, ...withoutMatrices } = result;
  for (const path of pathOut) await writeIfNamed(path, viewPath(result.path, result), flags);
  for (const path of subsamplesOut) await writeIfNamed(path, viewScheme(result, 'subsamples'), flags);
  for (const path of bootstrapOut) await writeIfNamed(path, viewScheme(result, 'bootstrap'), flags);
  for (const path of caseDroppingOut) await writeIfNamed(path, viewScheme(result, 'caseDropping'), flags);
  if (nodesOut !== undefined) await writeIfNamed(nodesOut, viewNodes(await describeNodes(result)), flags);
  await presentView(result, { ...viewGraph(result), document: () => (matrices ? result : withoutMatrices) }, flags);
}

export function define(command: Command): void {
  addGraphFlags(command)
    .optionsGroup('Wide tables:')
    .option(
      '--tiled',
      'with --lambda: never hold the whole matrix, and repair each component alone (default: past 2 GB)',
    )
    .option('--no-tiled', 'hold and repair the whole matrix');
  addRunFlags(
    addTaskFlags(command),
    'the edges (.csv, .tsv), a picture (.svg), the graph (.graphml, .dot, .graphology.json)',
  )
    .option('--matrices', 'add the correlation and precision matrices to JSON')
    .option('--nodes-out <file>', "write each column's strength and community to .csv, .tsv or .json")
    .option('--path-out <file>', 'write the path to .csv, .tsv, .json or .svg; repeat for more files', toPaths)
    .option('--subsamples-out <file>', "likewise, every pair's frequency in the subsamples", toPaths)
    .option('--bootstrap-out <file>', "likewise, every pair's interval and frequency", toPaths)
    .option('--case-dropping-out <file>', 'likewise, the agreement at each share of dropped rows', toPaths)
    .action(run);
}
