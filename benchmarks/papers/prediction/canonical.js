// Yoon, Carroll and Gaynanova (2020): 100 rows of two blocks whose first canonical correlation is 0.9.
import { fitCanonical } from 'sklar';
import { autoregressive, dot, form, normalRows, square, toColumns, toVector } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const GROUPS = { 25: [6, 6, 3, 7, 3], 100: [14, 21, 12, 25, 28] };
const MARGINS = { truncated: (u) => Math.max(0, u), continuous: (u) => u, binary: (u) => Number(u > 0) };

/** The weights are placed before the columns are permuted, and the fit does not depend on their order. */
function design(size) {
  const groups = GROUPS[size].flatMap((count, group) => times(count, () => group));
  const blocks = [autoregressive(size, 0.7), square(size, (j, k) => (j === k ? 1 : 0.7 * (groups[j] === groups[k])))];
  const support = times(size, (j) => Number(j <= 20 && j % 5 === 0));
  const images = blocks.map((block) => block.map((row) => dot(row, support) / Math.sqrt(form(support, block))));
  const joint = square(2 * size, (j, k) => {
    const [side, other] = [j, k].map((place) => Math.floor(place / size));
    return side === other ? blocks[side][j % size][k % size] : 0.9 * (images[side][j % size] * images[other][k % size]);
  });
  return { size, blocks, support, images, joint };
}

async function trial({ size, blocks, support, images, joint }, margin, select, random) {
  const shifts = times(2 * size, () => Number(random.uniform() < 0.5));
  const rows = normalRows(100, joint, random).map((row) =>
    row.map((z, j) => (j < size ? MARGINS.truncated : margin)(z + shifts[j])),
  );
  const [left, right] = [0, size].map((first) => toColumns(rows.map((row) => row.slice(first, first + size))));
  const {
    pairs: [pair],
  } = await fitCanonical(left, { right, select, folds: select === 'cv' ? 5 : 3 });
  const found = [pair.left, pair.right].map((weights) => toVector(weights, size));
  const [first, second] = found.map(
    (vector, side) => Math.abs(dot(vector, images[side])) / Math.sqrt(form(vector, blocks[side]) || 1),
  );
  return [
    0.9 * first * second,
    dot(
      support,
      found[0].map((weight) => weight !== 0),
    ) / 5,
    pair.left.length,
  ];
}

export async function canonical(repeats) {
  startTable('Canonical pairs', [
    'Columns',
    'Right block',
    'Criterion',
    'True correlation',
    'True positives',
    'Weights',
  ]);
  for (const size of [25, 100]) {
    const truth = design(size);
    for (const [name, margin] of Object.entries(MARGINS))
      for (const select of ['cv', 'bic1', 'bic2'])
        printRow([
          size,
          name,
          select,
          ...(await estimate(repeats, 2, (seed) => trial(truth, margin, select, randomSource(seed)))),
        ]);
  }
}
