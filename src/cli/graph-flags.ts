// The flags that `graph` and `report` share.
import { type Command, InvalidArgumentError } from 'commander';
import { SOLVERS } from '../../kernels/contract.js';
import type { Table } from '../../pipelines/data/table.js';
import { GRAPH_METHODS } from '../../pipelines/graph/estimators.js';
import type { GraphOptions } from '../../pipelines/graph/graph-options.js';
import { CRITERIA, OWN_RULES } from '../../pipelines/selection/criteria.js';
import { readTable } from '../io/read/read-table.js';
import type { TableFlags } from './analyse.js';
import { addCorrelationFlags, addTableFlags, choices, toList, toNumber } from './flags.js';
import { addMethodFlags } from './method-flags.js';

export interface GraphFlags extends TableFlags, Omit<GraphOptions, 'penaltyWeights'> {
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
export async function toGraphOptions({ penaltyWeights, ...flags }: GraphFlags): Promise<TableFlags & GraphOptions> {
  return { ...flags, penaltyWeights: penaltyWeights === undefined ? undefined : await readWeights(penaltyWeights) };
}

export function addGraphFlags(command: Command): Command {
  addCorrelationFlags(addTableFlags(command))
    .option('--matrix', 'the file is a correlation or covariance matrix')
    .option('--n <rows>', 'the number of rows behind that matrix', toNumber)
    .optionsGroup('Graph:')
    .option('--method <name>', choices(Object.keys(GRAPH_METHODS), 'glasso'))
    .option(
      '--select <name>',
      `how to choose the penalty: ${choices([...Object.keys(CRITERIA), ...OWN_RULES], "refit, or the method's own rule")}`,
    )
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
  return addMethodFlags(command);
}
