// How well each criterion recovers simulated graphs: mean F1, or the number of edges where there are none to find.
import { simulate } from 'sklar';
import { printRow, startTable } from './measure.js';
import { experiment, seedsFrom } from './papers/repeat.js';

const CRITERIA = ['refit', 'ebic', 'hbic', 'cv', 'stars', 'stability'];
const NOISE = { strength: 1e-9 };

const DESIGNS = {
  'chain, 500 x 60': { n: 500, p: 60 },
  'weak chain, 200 x 60': { n: 200, p: 60, strength: 0.6 },
  'very strong chain, 300 x 30': { n: 300, p: 30, strength: 0.99 },
  'chain, 30% holes, 300 x 40': { n: 300, p: 40, holes: 0.3 },
  'chain, 2% binaries, 300 x 40': { n: 300, p: 40, margins: [(u) => Number(u > 0.98), 'normal', 'ordinal', 'skewed'] },
  'chain, 100 x 200': { n: 100, p: 200 },
  'hub, 100 x 200': { graph: 'hub', n: 100, p: 200, strength: 0.95 },
  'random, 150 x 200': { graph: 'random', n: 150, p: 200, strength: 0.95 },
  'cliques of 5, 300 x 40': { graph: 'block', n: 300, p: 40, strength: 0.97 },
  'cliques of 10, 2,000 x 30': { graph: 'block', degree: 9, n: 2000, p: 30, strength: 0.97 },
  'half of all pairs, 5,000 x 20': { graph: 'random', degree: 10, n: 5000, p: 20, strength: 0.95 },
  'edges in noise, 300 x 60': { n: 300, p: 60, ...NOISE },
  'edges in noise, 2% binaries, 300 x 30': { n: 300, p: 30, margins: (u) => Number(u > 0.98), ...NOISE },
  'edges in noise, 30 x 60': { n: 30, p: 60, ...NOISE },
};

const estimateOf = await experiment({
  data: Object.entries(DESIGNS).map(([name, design]) => ({ name, generate: (seed) => simulate({ ...design, seed }) })),
  methods: CRITERIA.map((select) => ({ name: select, select })),
  seeds: seedsFrom(101, 10),
});

startTable('Recovery', ['Design', ...CRITERIA]);
for (const [name, { strength }] of Object.entries(DESIGNS)) {
  const score = strength === NOISE.strength ? 'edgeCount' : 'f1';
  printRow([name, ...CRITERIA.map((select) => estimateOf(name, select, score).mean.toFixed(2))]);
}
