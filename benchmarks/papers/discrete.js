// The recovery curves of Loh and Wainwright (2013): the share of samples in which the whole graph is found. The paper
// prints no values or constants. The references are from a plain implementation of its algorithms with the tuning below.
// Usage: node benchmarks/papers/discrete.js [chain | cliques | star | cycles]... [--repeats N]
import { parseArgs } from 'node:util';
import { fitGraph } from 'sklar';
import { chainEdges, gridEdges, ising, sample, withHoles } from '../../test/support/categorical.js';
import { randomSource, times } from '../../test/support/random.js';
import { printRow, startTable } from '../measure.js';

const HOLES = [0, 0.1, 0.2];
const HOLE_HEADS = HOLES.map((share) => `${100 * share}% holes`);

/** `threshold` is the second step of the paper's algorithms. */
async function isRecovered(rows, edges, { threshold = 0, ...options }) {
  const graph = await fitGraph(rows, { method: 'discrete', threads: 1, ...options });
  const found = graph.edges.filter(({ weight }) => Math.abs(weight) > threshold);
  const truth = new Set(edges.map(([j, k]) => `V${j + 1} V${k + 1}`));
  return found.length === truth.size && found.every(({ source, target }) => truth.has(`${source} ${target}`));
}

/** For each share of holes, the rate of each way to fit. */
async function recoveryRates(model, n, ways, repeats, holes = HOLES) {
  const counts = holes.map(() => ways.map(() => 0));
  for (let seed = 1; seed <= repeats; seed++) {
    const random = randomSource(seed);
    const complete = sample(model, Math.round(n), random);
    for (const [h, share] of holes.entries()) {
      const rows = withHoles(complete, share, random);
      for (const [w, way] of ways.entries()) counts[h][w] += await isRecovered(rows, model.edges, way);
    }
  }
  return counts.map((row) => row.map((count) => (count / repeats).toFixed(2)));
}

/** The penalty 0.25 sqrt(log p / n) on columns of 0 and 1, whose variance is near 0.25, is sqrt(log p / n) here. */
async function compareWithReferences(title, cases, tuning, repeats) {
  startTable(`${title}: tuned (reference) / default`, ['p', 'n / log p', ...HOLE_HEADS]);
  for (const [model, ratio, references] of cases) {
    const p = model.levels.length;
    const ways = [{ ...tuning, lambda: 1 / Math.sqrt(ratio) }, { form: tuning.form }];
    const rates = await recoveryRates(model, ratio * Math.log(p), ways, repeats);
    printRow([p, ratio, ...rates.map(([tuned, own], h) => `${tuned} (${references[h].toFixed(2)}) / ${own}`)]);
  }
}

function chain(repeats) {
  const cases = [
    [32, 200, [0.8, 0.44, 0.04]],
    [64, 200, [0.94, 0.38, 0]],
    [128, 200, [0.92, 0.36, 0]],
    [32, 400, [1, 0.98, 0.78]],
    [64, 400, [1, 1, 0.82]],
    [128, 400, [1, 1, 0.96]],
  ].map(([p, ...rest]) => [ising(p, chainEdges(p)), ...rest]);
  return compareWithReferences('Chain, nodewise', cases, { rule: 'and', threshold: 0.1 }, repeats);
}

/** Three triangles and six single edges. The diagonal of the inverse is near 5, so its threshold of 0.4 is 0.08 here. */
function cliques(repeats) {
  const triangles = [0, 4, 8].flatMap((j) => [...chainEdges(3), [0, 2]].map(([a, b]) => [j + a, j + b]));
  const bridges = [2, 3, 5, 6, 10, 11].map((j) => [j, j + (j === 5 || j === 6 ? 2 : 1)]);
  const cases = [
    [100, [0.32, 0.09, 0]],
    [200, [0.95, 0.52, 0.06]],
    [400, [0.99, 0.96, 0.56]],
    [800, [1, 0.99, 0.94]],
  ].map((rest) => [ising(13, [...triangles, ...bridges]), ...rest]);
  return compareWithReferences('Joined triangles, glasso', cases, { form: 'glasso', threshold: 0.08 }, repeats);
}

/** The paper's curves for several p align in n / (d^2 log p), for a hub of degree d. */
async function star(repeats) {
  startTable('Star, default', ['p', 'n / (d^2 log p)', ...HOLE_HEADS]);
  for (const ratio of [5, 10, 20]) {
    for (const p of [64, 256]) {
      const degree = Math.floor(Math.log(p));
      const spokes = times(degree, (j) => [0, j + 1]);
      const rates = await recoveryRates(
        ising(p, spokes, 0.1, 1.2 / degree),
        ratio * degree ** 2 * Math.log(p),
        [{}],
        repeats,
      );
      printRow([p, ratio, ...rates]);
    }
  }
}

/** The paper's grids align in n / log p. In the last graph, three paths join two columns, and products matter. */
async function cycles(repeats) {
  const degrees = [1, 3];
  startTable('Graphs with cycles, default', ['Graph', 'n', ...degrees.map((degree) => `degree ${degree}`)]);
  const paths = [2, 3, 4].flatMap((middle) => [0, 1].map((end) => [end, middle]));
  const cases = [
    ...[300, 600].flatMap((ratio) =>
      [6, 8].map((side) => [`Grid of ${side ** 2}`, ising(side ** 2, gridEdges(side)), ratio * Math.log(side ** 2)]),
    ),
    ['Three paths', ising(5, paths, -0.4, 0.6), 30_000],
  ];
  for (const [name, model, n] of cases) {
    const ways = degrees.map((degree) => ({ degree }));
    printRow([name, Math.round(n), ...(await recoveryRates(model, n, ways, repeats, [0]))[0]]);
  }
}

const PARTS = { chain, cliques, star, cycles };

const options = { repeats: { type: 'string', default: '50' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
