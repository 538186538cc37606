import { type Command, InvalidArgumentError } from 'commander';
import { SOLVERS } from '../../../kernels/contract.js';
import type { Table } from '../../../pipelines/data/table.js';
import { GRAPH_METHODS } from '../../../pipelines/graph/estimators.js';
import { type GraphResult, fitGraph } from '../../../pipelines/graph/fit-graph.js';
import type { GraphOptions } from '../../../pipelines/graph/graph-options.js';
import { refuseUnused } from '../../../pipelines/options.js';
import { CRITERIA } from '../../../pipelines/selection/criteria.js';
import { counted, listed, rounded } from '../../../pipelines/wording.js';
import { readTable } from '../../io/read/read-table.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addCorrelationFlags, addRunFlags, addTableFlags, choices, toList, toNumber } from '../flags.js';
import { asLines, checkOutputs, present, recordRows, writeContent } from '../output.js';
import { describeShape, pairRow } from '../summaries.js';
import { alignColumns, printable } from '../terminal-text.js';

interface GraphFlags extends TableFlags, Omit<GraphOptions, 'penaltyWeights'> {
  readonly penaltyWeights?: string;
  readonly matrices?: boolean;
  readonly pathOut?: string;
}

const EDGES_SHOWN = 40;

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

function summarise({ n, columns, edges, lambda, select }: GraphResult): string[] {
  const origin = select === null ? 'as given' : `chosen by ${select}`;
  const lines = [
    ...describeShape(n, columns),
    '',
    `${counted(edges.length, 'edge')} at lambda ${rounded(lambda)}, ${origin}`,
  ];
  if (edges.length === 0) return lines;
  const rows = edges.slice(0, EDGES_SHOWN).map(({ source, target, weight }) => pairRow(source, target, weight));
  lines.push('', ...alignColumns([['source', 'target', 'weight', '(partial correlation)'], ...rows], 'llrl'));
  if (edges.length > EDGES_SHOWN)
    lines.push(`and ${edges.length - EDGES_SHOWN} weaker ones; --out FILE.csv writes all`);
  const linked = new Set(edges.flatMap(({ source, target }) => [source, target]));
  const alone = columns.map(({ name }) => name).filter((name) => !linked.has(name));
  return alone.length > 0 ? [...lines, '', `No edges: ${printable(listed(alone))}`] : lines;
}

async function run(file: string, { penaltyWeights, matrices, pathOut, ...flags }: GraphFlags): Promise<void> {
  if (!flags.json && !/\.json(\.gz)?$/i.test(flags.out ?? ''))
    refuseUnused({ matrices }, ['matrices'], 'without JSON output');
  await checkOutputs([flags.out, pathOut], [file, penaltyWeights]);
  const options = {
    ...flags,
    penaltyWeights: penaltyWeights === undefined ? undefined : await readWeights(penaltyWeights),
  };
  const result = await analyse<GraphOptions, GraphResult>(file, options, fitGraph);
  const { correlation: _correlation, precision: _precision, ...withoutMatrices } = result;
  const { path, edges } = result;
  await writeContent(pathOut, {
    document: () => ({ path }),
    rows: () => recordRows(path, ['lambda', 'edgeCount', 'score', 'converged']),
  });
  await present(
    result,
    {
      document: () => (matrices ? result : withoutMatrices),
      rows: () => recordRows(edges, ['source', 'target', 'weight']),
      summary: () => asLines(summarise(result)),
    },
    flags,
  );
}

export function define(command: Command): void {
  addCorrelationFlags(addTableFlags(command))
    .option('--matrix', 'the file is a correlation or covariance matrix')
    .option('--n <rows>', 'the number of rows behind that matrix', toNumber)
    .optionsGroup('Graph:')
    .option('--method <name>', choices(Object.keys(GRAPH_METHODS), 'glasso'))
    .option('--select <name>', `how to choose the penalty: ${choices(Object.keys(CRITERIA), 'refit')}`)
    .option('--gamma <number>', 'for refit and ebic; larger is sparser (default: 0.5)', toNumber)
    .option('--folds <count>', 'for cv (default: 5)', toNumber)
    .option('--lambda <penalty>', 'fit this penalty instead of choosing one', toNumber)
    .option('--path-length <count>', 'try exactly this many penalties (default: until the score turns)', toNumber)
    .option('--path-ratio <share>', 'the last penalty as a share of the first', toNumber)
    .option('--penalty-weights <file>', 'a symmetric matrix of factors for the penalty')
    .option('--zeros <a,b>', 'forbid this edge; repeat for more', toPairs)
    .option('--penalize-diagonal', 'penalise the diagonal too, as huge and glasso do')
    .option('--tolerance <number>', 'the largest KKT violation at convergence (default: 1e-4)', toNumber)
    .option('--max-iterations <count>', 'the most iterations of each solver for one fit (default: 1000)', toNumber)
    .option('--solver <name>', choices(SOLVERS, 'auto'));
  addRunFlags(command, 'the edges')
    .option('--matrices', 'add the correlation and precision matrices to JSON')
    .option('--path-out <file>', 'write the path to .csv, .tsv or .json')
    .action(run);
}
