// Han and Liu (2014), tables 1 and 2: two sparse components among 100 columns, with a share of the cells set to 5 or -5.
import { fitComponents } from 'sklar';
import { normalCdf } from '../../../test/support/naive.js';
import { normalRows, square, toColumns, toVector } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const SIZE = 100;
const MATRIX = square(SIZE, (j, k) =>
  j === k ? 1 : Math.floor(j / 10) === Math.floor(k / 10) ? ([1 / 3, 1 / 6][Math.floor(j / 10)] ?? 0) : 0,
);
const MAPS = [
  (z) => z,
  (z) => (Math.sign(z) * Math.sqrt(Math.abs(z))) / (2 / Math.PI) ** 0.25,
  (z) => z ** 3 / Math.sqrt(15),
  (z) => Math.sqrt(12) * (normalCdf(z) - 0.5),
  (z) => (Math.exp(z) - Math.sqrt(Math.E)) / Math.sqrt(Math.E * (Math.E - 1)),
];
/** Rows, the corrupted share, and the published sine for schemes 1 and 2. */
const PUBLISHED = [
  [100, 0, 0.131, 0.135],
  [100, 0.05, 0.242, 0.237],
  [100, 0.1, 0.39, 0.361],
  [200, 0, 0.076, 0.074],
  [200, 0.05, 0.093, 0.09],
  [200, 0.1, 0.131, 0.127],
  [500, 0, 0.046, 0.047],
  [500, 0.05, 0.058, 0.059],
  [500, 0.1, 0.069, 0.071],
];

function draw(n, share, isMapped, random) {
  const rows = normalRows(n, MATRIX, random).map((row) => row.map((z, j) => (isMapped ? MAPS[j % 5](z) : z)));
  for (let j = 0; j < SIZE; j++) {
    const keys = times(n, random.uniform);
    const spoilt = times(n, (i) => i)
      .toSorted((a, b) => keys[a] - keys[b])
      .slice(0, Math.floor(n * share));
    for (const i of spoilt) rows[i][j] = random.uniform() < 0.5 ? 5 : -5;
  }
  return toColumns(rows);
}

async function sineOf(table, options) {
  const {
    components: [{ weights }],
  } = await fitComponents(table, { components: 1, ...options });
  const cosine = toVector(weights, SIZE)
    .slice(0, 10)
    .reduce((sum, weight) => sum + weight / Math.sqrt(10), 0);
  return Math.sqrt(1 - cosine ** 2);
}

export async function components(repeats) {
  startTable('Sine of the angle', [
    'Rows',
    'Corrupted',
    'Published',
    'Scheme 1, 10 weights',
    'Scheme 2, 10 weights',
    'Scheme 2, tuned',
  ]);
  for (const [n, share, ...published] of PUBLISHED) {
    const figures = await estimate(repeats, 3, async (seed) => {
      const [plain, mapped] = [false, true].map((isMapped) => draw(n, share, isMapped, randomSource(seed)));
      const known = { nonzeros: 10, folds: 3 };
      return [await sineOf(plain, known), await sineOf(mapped, known), await sineOf(mapped, {})];
    });
    printRow([n, share, published.join(', '), ...figures]);
  }
}
