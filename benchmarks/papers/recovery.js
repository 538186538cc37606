// Every graph method at its defaults, on the same tables: mean F1, the edges in pure noise, and the mean time.
// Usage: node benchmarks/papers/recovery.js [--repeats N] [METHOD]...
import { parseArgs } from 'node:util';
import { simulate } from 'sklar';
import { randomSource, times } from '../../test/support/random.js';
import { columnsOf, mapColumns, mean } from '../../test/support/tables.js';
import { printRow, startTable } from '../measure.js';
import { experiment, seedsFrom } from './repeat.js';

const SIZE = { n: 500, p: 60 };
const GRAPH = { ...SIZE, graph: 'random', degree: 3, strength: 0.9, margins: 'normal' };

/** Each of these cells moves by about 8 standard deviations. */
async function contaminated(seed, share) {
  const { table, edges } = await simulate({ ...GRAPH, seed });
  const { uniform, normal } = randomSource(seed);
  const corrupt = (cell) => (uniform() < share ? cell + Math.sign(normal()) * (8 + normal()) : cell);
  return { table: mapColumns(columnsOf(table), (cells) => cells.map(corrupt)), edges };
}

/** A tree in which each column is made from its parent's. */
async function grown(seed, first, next) {
  const { edges } = await simulate({ ...SIZE, graph: 'scale-free', seed });
  const random = randomSource(seed);
  const table = { V1: times(SIZE.n, () => first(random)) };
  for (let j = 2; j <= SIZE.p; j++) {
    const { source } = edges.find(({ target }) => target === `V${j}`);
    table[`V${j}`] = table[source].map((cell) => next(cell, random));
  }
  return { table, edges };
}

const anyLabel = ({ integer }) => 'abcd'[integer(4)];
const folded = (parent, { normal }) => 1.3 * (Math.abs(parent) - 0.8) + 0.6 * normal();

const DESIGNS = {
  Gaussian: (seed) => simulate({ ...GRAPH, seed }),
  Skewed: (seed) => simulate({ ...GRAPH, margins: 'skewed', seed }),
  Mixed: (seed) => simulate({ ...GRAPH, margins: 'mixed', seed }),
  Contaminated: (seed) => contaminated(seed, 0.05),
  Incomplete: (seed) => simulate({ ...GRAPH, holes: 0.25, seed }),
  Ordinal: (seed) => simulate({ ...GRAPH, margins: ['binary', 'ordinal'], seed }),
  Wide: (seed) => simulate({ ...GRAPH, graph: 'hub', degree: 4, n: 100, p: 150, seed }),
  Tree: (seed) => simulate({ ...GRAPH, graph: 'scale-free', degree: 2, seed }),
  'U-shaped': (seed) => grown(seed, ({ normal }) => normal(), folded),
  Nominal: (seed) => grown(seed, anyLabel, (parent, random) => (random.uniform() < 0.35 ? parent : anyLabel(random))),
  Noise: (seed) => simulate({ ...GRAPH, strength: 1e-9, margins: ['binary', 'ordinal'], holes: 0.1, seed }),
};

const METHODS = {
  glasso: {},
  'glasso, pearson': { correlation: 'pearson' },
  'glasso, gmad': { correlation: 'gmad' },
  'glasso, gqne': { correlation: 'gqne' },
  'glasso, trimmed': { correlation: 'trimmed' },
  neighbourhood: { method: 'neighbourhood' },
  clime: { method: 'clime' },
  'score-matching': { method: 'score-matching' },
  'score-matching, normal-conditional': { method: 'score-matching', family: 'normal-conditional' },
  aggregation: { method: 'aggregation' },
  'chow-liu': { method: 'chow-liu' },
  feedback: { method: 'feedback' },
  forest: { method: 'forest' },
  'forest, scale-free': { method: 'forest', form: 'scale-free' },
  'forest, blossom': { method: 'forest', form: 'blossom' },
  'triangle-free': { method: 'triangle-free' },
  discrete: { method: 'discrete' },
  'discrete, glasso': { method: 'discrete', form: 'glasso' },
};

const { values, positionals } = parseArgs({
  options: { repeats: { type: 'string', default: '10' } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(METHODS);
const estimateOf = await experiment({
  data: Object.entries(DESIGNS).map(([name, generate]) => ({ name, generate })),
  methods: names.map((name) => ({ name, ...METHODS[name] })),
  seeds: seedsFrom(201, Number(values.repeats)),
});

startTable('Recovery', ['Method', ...Object.keys(DESIGNS), 'Seconds']);
for (const name of names) {
  const means = (score) => Object.keys(DESIGNS).map((design) => estimateOf(design, name, score)?.mean);
  const scores = [
    ...means('f1')
      .slice(0, -1)
      .map((f1) => f1?.toFixed(2)),
    means('edgeCount').at(-1)?.toFixed(1),
  ];
  printRow([name, ...scores.map((score) => score ?? '–'), mean(means('seconds').filter(Boolean)).toFixed(2)]);
}
