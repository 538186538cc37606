// Zhao (2022), chapters 3 and 4: 500 x 200 tables of known rank.
import { fitImputer } from 'sklar';
import { absoluteError, coverageOf, squaredError } from '../../../test/support/imputation.js';
import { randomSource, times } from '../../../test/support/random.js';
import { factorColumns, hideAtRandom, mapColumns, mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { repeat } from '../repeat.js';

const [ROWS, COLUMNS] = [500, 200];

const cutInto = (levels) => (column, random) => {
  const sorted = column.toSorted((a, b) => a - b);
  const cuts = times(levels - 1, () => sorted[Math.floor(ROWS * (0.05 + 0.9 * random.uniform()))]);
  return column.map((value) => cuts.filter((cut) => cut < value).length);
};

const normalisedError = (pairs) => Math.sqrt(squaredError(pairs) / mean(pairs.map(([, cell]) => cell ** 2)));

const CONTINUOUS = { rank: 10, noise: 0.1, holes: 0.4, metric: 'NRMSE', score: normalisedError };
const DISCRETE = { rank: 5, holes: 0.6, metric: 'MAE', score: absoluteError };
const DESIGNS = {
  normal: { ...CONTINUOUS, margin: (column) => column, published: ['0.347 (0.004)', '0.927 (0.002)', '1.273'] },
  cubed: {
    ...CONTINUOUS,
    margin: (column) => column.map((value) => value ** 3),
    published: ['0.517 (0.011)', '0.927 (0.002)', '3.614'],
  },
  '5 levels, noise 0.1': { ...DISCRETE, noise: 0.1, margin: cutInto(5), published: ['0.358 (0.008)'] },
  '5 levels, noise 0.5': { ...DISCRETE, noise: 0.5, margin: cutInto(5), published: ['0.788 (0.013)'] },
  'binary, noise 0.1': { ...DISCRETE, noise: 0.1, margin: cutInto(2), published: ['0.103 (0.003)'] },
  'binary, noise 0.5': { ...DISCRETE, noise: 0.5, margin: cutInto(2), published: ['0.205 (0.006)'] },
};

function draw({ rank, noise, holes, margin }, seed) {
  const random = randomSource(seed);
  const latent = factorColumns({ rows: ROWS, columns: COLUMNS, rank, signal: 1 - noise }, random);
  const truth = mapColumns(latent, (column) => margin(column, random));
  return { truth, masked: hideAtRandom(truth, holes, random) };
}

async function trial(design, seed) {
  const problem = draw(design, seed);
  const imputer = await fitImputer(problem.masked);
  const { cells } = await imputer.intervals(problem.masked);
  const pairs = (some) => some.map(({ row, column, value }) => [value, problem.truth[column][row]]);
  const surest = cells.toSorted((a, b) => b.reliability - a.reliability).slice(0, cells.length / 10);
  const length = mean(cells.map(({ lower, upper }) => upper - lower));
  const surestShare = absoluteError(pairs(surest)) / absoluteError(pairs(cells));
  return [design.score(pairs(cells)), coverageOf(problem, cells), length, surestShare, imputer.rank];
}

export async function lowRank() {
  const header = [
    'Error',
    'Published',
    'Coverage',
    'Published',
    'Length',
    'Published',
    'MAE, surest tenth / all',
    'Rank',
  ];
  startTable('Low rank', ['Design', ...header]);
  for (const [name, design] of Object.entries(DESIGNS)) {
    const figures = await repeat(20, (seed) => trial(design, seed));
    const beside = figures.slice(0, 3).flatMap((figure, k) => [figure, design.published[k] ?? '']);
    printRow([`${name}, ${design.metric}`, ...beside, ...figures.slice(3)]);
  }
}
