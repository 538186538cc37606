// The graph methods on the stocks: each beside the default graph, and neighbourhood selection beside huge.
import { fitGraph, readTable } from 'sklar';
import { columnsOf, mapColumns } from '../test/support/tables.js';
import { bestOf, figure, printRow, secondsInR, startTable } from './measure.js';

const HUGES_PATH = { correlation: 'pearson', repair: 'none', select: 'ebic', pathLength: 10, pathRatio: 0.1 };

/** For the methods that take no returns as they are. */
const RECODINGS = {
  'absolute returns': Math.abs,
  'rises and falls': (cell) => Number(cell > 0),
  'three levels': (cell) => (cell > 0.005) - (cell < -0.005),
};

const JOBS = [
  ...['gmad', 'gqne', 'trimmed'].map((correlation) => [{ correlation }]),
  ...['neighbourhood', 'clime', 'score-matching'].map((method) => [{ method }]),
  [{ method: 'score-matching', family: 'normal-conditional' }],
  [{ method: 'score-matching', family: 'non-negative' }, 'absolute returns'],
  ...['aggregation', 'chow-liu', 'feedback', 'forest'].map((method) => [{ method }]),
  [{ method: 'feedback', hidden: 3 }],
  ...['scale-free', 'blossom'].map((form) => [{ method: 'forest', form }]),
  [{ method: 'triangle-free' }],
  [{ method: 'discrete' }, 'rises and falls'],
  [{ method: 'discrete' }, 'three levels'],
  [{ method: 'discrete', form: 'glasso' }, 'three levels'],
];

async function compareWithHuge(table, file) {
  startTable('Neighbourhood selection, 10 penalties', ['sklar (s)', 'huge (s)', 'Ratio']);
  const [ours] = await bestOf(5, () => fitGraph(table, { method: 'neighbourhood', ...HUGES_PATH }));
  const theirs = Math.min(...[1, 2, 3].map(() => secondsInR(['huge'], file, "huge(X, method = 'mb')")));
  printRow([figure(ours), figure(theirs), `${figure(theirs / ours)}x`]);
}

export async function measureEstimators(file) {
  if (file === null) return console.log('The stocks come with the R package huge, which is not installed.');
  const table = await readTable(file);
  await compareWithHuge(table, file);
  startTable('Beside the default graph', ['Options', 'Edges', 'Seconds', 'Ratio']);
  let graph;
  const [usual] = await bestOf(3, async () => (graph = await fitGraph(table)));
  printRow(['None', graph.edges.length, figure(usual), '1x']);
  for (const [options, recoding] of JOBS) {
    const data = recoding ? mapColumns(columnsOf(table), (cells) => cells.map(RECODINGS[recoding])) : table;
    const [seconds] = await bestOf(1, async () => (graph = await fitGraph(data, options)));
    const flags = Object.entries(options).map(([name, value]) => `--${name} ${value}`);
    const label = `\`${flags.join(' ')}\`${recoding ? `, on ${recoding}` : ''}`;
    printRow([label, graph.edges.length, figure(seconds), `${figure(seconds / usual)}x`]);
  }
}
