// The experiments behind the forest method (Liu et al. 2011; Liu 2016), beside their figures.
// Usage: node benchmarks/papers/forest.js [blocks | hubs | groups | blossoms | pedicels]... [--repeats N]
import { parseArgs } from 'node:util';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { fitDensity, fitGraph } from 'sklar';
import {
  cauchy,
  cauchyStep,
  chainOf,
  crossStep,
  drawForest,
  f1,
  gaussianStep,
  named,
  pairsOf,
  stack,
  starsOf,
} from '../../test/support/forests.js';
import { randomSource, times } from '../../test/support/random.js';
import { mean, sliceRows } from '../../test/support/tables.js';
import { printRow, startTable } from '../measure.js';
import { estimate } from './repeat.js';

const forestOf = (table, options) => fitGraph(table, { method: 'forest', ...options });
const drawT = (rows, parents, random) => drawForest(rows, parents, cauchyStep(0.25), random, cauchy);

function shares(cells) {
  const ranks = new Map(cells.toSorted((a, b) => a - b).map((cell, place) => [cell, place + 1]));
  return cells.map((cell) => ranks.get(cell) / (cells.length + 1));
}

async function forestScore(training, fresh, options) {
  return mean((await (await fitDensity(training, options)).score(fresh)).logDensities);
}

/** The mean log-density of fresh rows under the Gaussian of the refitted graphical lasso. */
async function gaussianScore(training, fresh, options) {
  const { precision } = await fitGraph(training, { correlation: 'pearson', ...options });
  const root = new CholeskyDecomposition(new Matrix(precision.to2DArray())).lowerTriangularMatrix;
  let constant = root.diag().reduce((sum, pivot) => sum + Math.log(pivot / Math.sqrt(2 * Math.PI)), 0);
  const standardised = Object.entries(training).map(([name, cells]) => {
    const centre = mean(cells);
    const deviation = Math.sqrt(mean(cells.map((cell) => (cell - centre) ** 2)));
    constant -= Math.log(deviation);
    return fresh[name].map((cell) => (cell - centre) / deviation);
  });
  return constant - root.transpose().mmul(new Matrix(standardised)).norm() ** 2 / (2 * fresh.V0.length);
}

/** A random tree with one more edge, redrawn until its precision matrix is positive definite. */
function drawBlock(rows, size, random) {
  const precision = Matrix.eye(size, size, 62);
  const pairs = times(size - 1, (j) => [j + 1, random.integer(j + 1)]);
  for (const [j, k] of [...pairs, [size - 1, random.integer(size - 1)]]) {
    const entry = -10 - 20 * random.uniform();
    precision.set(j, k, entry).set(k, j, entry);
  }
  const factored = new CholeskyDecomposition(precision);
  if (!factored.isPositiveDefinite()) return drawBlock(rows, size, random);
  const shocks = new Matrix(times(size, () => times(rows, random.normal)));
  return factored.solve(factored.lowerTriangularMatrix.mmul(shocks)).add(0.5).to2DArray();
}

async function blocks(repeats) {
  startTable('Log-density of fresh rows, 100 columns in blocks', [
    'Margins',
    'Glasso',
    'Forest',
    'Trees of 8',
    'Published best',
  ]);
  for (const [margins, shape, best] of [
    ['Gaussian', (cells) => cells, 'glasso'],
    ['uniform', shares, 'limited trees'],
  ]) {
    const figures = await estimate(repeats, 1, async (seed) => {
      const random = randomSource(seed);
      const table = named(
        times(13, (block) => drawBlock(1600, block < 12 ? 8 : 4, random))
          .flat()
          .map(shape),
      );
      const halves = [sliceRows(table, 0, 800), sliceRows(table, 800)];
      return [
        await gaussianScore(...halves),
        await forestScore(...halves),
        await forestScore(...halves, { treeSize: 8 }),
      ];
    });
    printRow([margins, ...figures, best]);
  }
}

/** From a chain of 4, each new node joins an old one with a chance in proportion to its degree to the power 1.5. */
function attachPreferentially(size, random) {
  const [parents, degrees] = [chainOf(4), [1, 2, 2, 1]];
  while (parents.length < size) {
    let left = random.uniform() * degrees.reduce((sum, degree) => sum + degree ** 1.5, 0);
    const parent = degrees.findIndex((degree) => (left -= degree ** 1.5) <= 0);
    parents.push(parent);
    degrees[parent]++;
    degrees.push(1);
  }
  return parents;
}

async function hubs(repeats) {
  startTable('F1, 100 columns and 300 rows', ['Graph', 'Copula', 'Forest', 'Published', 'Scale-free', 'Published']);
  const designs = [
    ['scale-free', 'Gaussian', 0.49, 0.69],
    ['stars', 'Gaussian', 0.49, 0.81],
    ['scale-free', 't', 0.89, 0.98],
    ['stars', 't', 0.93, 0.98],
  ];
  for (const [graph, copula, ...published] of designs) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const random = randomSource(seed);
      const parents = graph === 'stars' ? starsOf(100, 20) : attachPreferentially(100, random);
      const table = copula === 't' ? drawT(300, parents, random) : drawForest(300, parents, gaussianStep(0.4), random);
      const fits = [await forestOf(table), await forestOf(table, { form: 'scale-free' })];
      return fits.map(({ edges }) => f1(edges, parents));
    });
    printRow([graph, copula, figures[0], published[0], figures[1], published[1]]);
  }
}

/** Five stars of 10, of which the last has another centre in each of four units. */
function drawUnit(rows, unit, random) {
  const table = drawT(rows, starsOf(50, 10), random);
  const centre = 40 + unit;
  const parents = starsOf(50, 10).map((parent, j) => (j < 40 ? parent : j === centre ? -1 : centre));
  return { parents, table: { ...table, V40: table[`V${centre}`], [`V${centre}`]: table.V40 } };
}

async function groups(repeats) {
  startTable('Four units of 50 columns', ['Rows of each', 'F1 separate', 'F1 joint', 'Gain in log-density']);
  for (const rows of [100, 300]) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const random = randomSource(seed);
      const units = times(4, (unit) => drawUnit(2 * rows, unit, random));
      const [training, fresh] = [0, rows].map((first) =>
        units.map(({ table }) => sliceRows(table, first, first + rows)),
      );
      const joint = await fitDensity(stack(training), { group: 'unit' });
      const results = [];
      for (const [k, { parents }] of units.entries()) {
        const own = await fitDensity(training[k]);
        const labelled = { ...fresh[k], unit: times(rows, () => `unit ${k}`) };
        const [together, alone] = [await joint.score(labelled), await own.score(fresh[k])];
        results.push([
          f1(own.edges, parents),
          f1(joint.details.groups[k].edges, parents),
          mean(together.logDensities) - mean(alone.logDensities),
        ]);
      }
      return times(3, (figure) => mean(results.map((result) => result[figure])));
    });
    printRow([rows, ...figures]);
  }
}

/** A t chain of 5 with normal margins. Each of its nodes is in a Gaussian clique with so many others. */
function drawBlossoms(rows, petals, random) {
  const chain = Object.values(drawT(rows, chainOf(5), random));
  const normals = times(rows, random.normal).toSorted((a, b) => a - b);
  const stems = chain.map((cells) => shares(cells).map((share) => normals[Math.round(share * (rows + 1)) - 1]));
  const cliques = stems.map((stem) => {
    const common = stem.map((value) => gaussianStep(0.6)(value, random));
    return times(petals, () => common.map((value) => gaussianStep(0.6)(value, random)));
  });
  return named([...stems, ...cliques.flat()]);
}

async function blossoms(repeats) {
  startTable('Gain in log-density over independence', [
    'Blossom size',
    'Glasso',
    'Forest',
    'Blossom',
    'Published best',
  ]);
  for (const petals of [0, 1, 2, 4, 6]) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const table = drawBlossoms(2000, petals, randomSource(seed));
      const halves = [sliceRows(table, 0, 1000), sliceRows(table, 1000)];
      const gain = async (score, options) =>
        (await score(...halves, options)) - (await score(...halves, { lambda: 100 }));
      return [await gain(gaussianScore), await gain(forestScore), await gain(forestScore, { form: 'blossom' })];
    });
    printRow([petals, ...figures, petals < 2 ? 'forest' : 'blossom']);
  }
}

async function pedicels(repeats) {
  startTable('Share of columns joined to the right end of a non-Gaussian edge, 200 rows', ['Correlation', 'Share']);
  for (const rho of [0.1, 0.2, 0.3, 0.5]) {
    const figures = await estimate(10 * repeats, 2, async (seed) => {
      const table = drawForest(200, [-1, 0, 0], [null, crossStep(0.8), gaussianStep(rho)], randomSource(seed));
      const pairs = pairsOf((await forestOf(table, { form: 'blossom' })).edges);
      return [Number(pairs.includes('V0-V2') && !pairs.includes('V1-V2'))];
    });
    printRow([rho, ...figures]);
  }
}

const PARTS = { blocks, hubs, groups, blossoms, pedicels };

const options = { repeats: { type: 'string', default: '10' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
