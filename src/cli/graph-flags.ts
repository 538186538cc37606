// The flags that `graph` and `report` share.
import { type Command, InvalidArgumentError } from 'commander';
import { SOLVERS } from '../../kernels/contract.js';
import type { Table } from '../../pipelines/data/table.js';
import { GRAPH_METHODS } from '../../pipelines/graph/estimators.js';
import type { GraphOptions } from '../../pipelines/graph/graph-options.js';
import { refuseUnused } from '../../pipelines/options.js';
import { asksForResampling } from '../../pipelines/resampling/options.js';
import { SELECT_NAMES } from '../../pipelines/selection/criteria.js';
import type { Cluster } from '../../pipelines/tasks/task.js';
import { readTable } from '../io/read/read-table.js';
import type { TableFlags } from './analyse.js';
import { addCorrelationFlags, addTableFlags, choices, toList, toNumber } from './flags.js';
import { addMethodFlags } from './method-flags.js';
import { type TaskFlags, arrange } from './task-flags.js';

export interface GraphFlags extends TableFlags, TaskFlags, Omit<GraphOptions, 'penaltyWeights' | 'checkpoint'> {
  readonly penaltyWeights?: string;
}

function toPairs(text: string, earlier: readonly string[][] = []): string[][] {
  const pair = toList(text);
  if (pair.length !== 2) throw new InvalidArgumentError('Give two columns, and repeat the flag for more pairs.');
  return [...earlier, pair];
}

function readWeights(file: string): Promise<Table> {
  return readTable(file).catch((error: Error) => {
    error.message = `In \`penaltyWeights\`: ${error.message}`;
    throw error;
  });
}

/** Reads the files that the flags name. */
export async function toGraphOptions(
  given: GraphFlags,
): Promise<{ flags: TableFlags & GraphOptions; cluster: Cluster }> {
  if (!asksForResampling(given)) refuseUnused(given, ['shard', 'merge'], 'without resampling');
  const { flags, cluster } = arrange(given);
  const penaltyWeights = flags.penaltyWeights === undefined ? undefined : await readWeights(flags.penaltyWeights);
  return { flags: { ...flags, penaltyWeights }, cluster };
}

export function addGraphFlags(command: Command): Command {
  addCorrelationFlags(addTableFlags(command))
    .option('--matrix', 'the file is a correlation or covariance matrix')
    .option('--n <rows>', 'the number of rows behind that matrix', toNumber)
    .optionsGroup('Graph:')
    .option('--method <name>', choices(Object.keys(GRAPH_METHODS), 'glasso'))
    .option('--select <name>', `how to choose the penalty: ${choices(SELECT_NAMES, "refit, or the method's own rule")}`)
    .option('--gamma <number>', 'for refit and ebic; larger is sparser (default: 0.5)', toNumber)
    .option('--folds <count>', 'for cv (default: 5)', toNumber)
    .option('--lambda <penalty>', 'fit this penalty instead of choosing one', toNumber)
    .option('--path-length <count>', 'try exactly this many penalties (default: until the score turns)', toNumber)
    .option('--path-ratio <share>', 'the last penalty as a share of the first', toNumber)
    .option('--penalty-weights <file>', 'a symmetric matrix of factors for the penalty')
    .option('--zeros <a,b>', 'forbid this edge; repeat for more', toPairs)
    .option('--penalize-diagonal', 'for glasso: penalise the diagonal too, as huge and glasso do')
    .option('--tolerance <number>', 'the largest KKT violation at convergence (default: 1e-4)', toNumber)
    .option('--max-iterations <count>', 'the most iterations of each solver for one fit (default: 1000)', toNumber)
    .option('--solver <name>', `for glasso: ${choices(SOLVERS, 'auto')}`);
  return addMethodFlags(command)
    .optionsGroup('Resampling:')
    .option('--subsamples <count>', 'for stars (default: 20) and stability (default: 50)', toNumber)
    .option('--subsample-rows <count>', 'in each (default: 10 times the root of n, and at most 80% of n)', toNumber)
    .option('--max-instability <bound>', "for stars, on huge's scale (default: 0.1)", toNumber)
    .option('--min-frequency <share>', 'for stability: keep the edges that are more frequent (default: 0.95)', toNumber)
    .option(
      '--bootstrap <count>',
      'give each edge an interval and a frequency from so many samples, such as 1000',
      toNumber,
    )
    .option('--coverage <share>', 'of those intervals (default: 0.95)', toNumber)
    .option(
      '--case-dropping <count>',
      'see in so many samples how many rows can go before the network changes',
      toNumber,
    );
}
