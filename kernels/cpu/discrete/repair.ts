// Covariances from different rows need not fit together. These repairs do not depend on the basis within a term.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Band, Moments } from '../../discrete.js';
import { invert } from '../linear/cholesky.js';
import { type Grid, blockOf, copyGrid, gridOver, mirror, newGrid, transposed } from '../linear/grid.js';
import { keepPositivePart } from '../linear/positive-part.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';
import { cutBlock, firstTermOf, widthOf } from './blocks.js';

const ROUNDING = 1e-9;
/** The weight of the identity in a repaired matrix. */
const SHRINK = 1e-3;

function inverseRoot(block: Float64Array, width: number): number[] {
  const matrix = Matrix.from1DArray(width, width, block);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const scaled = eigenvectorMatrix
    .clone()
    .mulRowVector(realEigenvalues.map((value) => Math.sqrt((1 - SHRINK) / value)));
  return scaled.mmul(eigenvectorMatrix.transpose()).to1DArray();
}

/** Takes the band's new entries from `rows`, shrunk, and with each of its terms whitened again. */
async function whiten(space: Workspace, band: Band, rows: Grid): Promise<void> {
  const { starts } = band;
  const [from, size] = [firstTermOf(band), rows.columns];
  const roots = Array.from(starts.subarray(from, -1), (first, g) => {
    const [top, width] = [first - starts[from], widthOf(starts, from + g)];
    const block = cutBlock(rows.data.subarray(top * size, (top + width) * size), size, first, first + width);
    return { first, top, width, root: gridOver(space.doublesFrom(inverseRoot(block, width)), width, width) };
  });
  const half = newGrid(space, rows.rows, size);
  for (const { top, width, root } of roots)
    await multiply(space, blockOf(half, top, 0, width, size), root, blockOf(rows, top, 0, width, size));
  rows.data.set(half.data);
  for (const { first, top, width, root } of roots) {
    await multiply(space, blockOf(rows, 0, first, rows.rows, width), blockOf(half, 0, first, rows.rows, width), root);
    for (let r = 0; r < width; r++) rows.data[(top + r) * size + first + r] = 1;
  }
  if (from === 0) await mirror(space, rows);
  band.moments.set(rows.data);
}

export async function repairColumns(space: Workspace, columns: Band): Promise<number> {
  const size = columns.starts.at(-1)!;
  const matrix = gridOver(space.doublesFrom(columns.moments), size, size);
  const { leastEigenvalue } = await keepPositivePart(space, matrix);
  if (leastEigenvalue < -ROUNDING) await whiten(space, columns, matrix);
  return leastEigenvalue;
}

/** Clips the covariance of the products given the columns. `inverse` is that of the columns' own. */
async function repairBand(space: Workspace, band: Band, inverse: Grid): Promise<boolean> {
  const [corner, size] = [inverse.rows, band.starts.at(-1)!];
  const count = size - corner;
  const rows = gridOver(space.doublesFrom(band.moments), count, size);
  const [across, among] = [blockOf(rows, 0, 0, count, corner), blockOf(rows, 0, corner, count, count)];
  const slopes = newGrid(space, count, corner);
  await multiply(space, slopes, across, inverse);
  const given = await copyGrid(space, among);
  await multiply(space, given, slopes, transposed(across), { add: -1 });
  await mirror(space, given);
  if ((await keepPositivePart(space, given)).leastEigenvalue >= -ROUNDING) return false;
  for (let r = 0; r < count; r++) among.data.set(given.data.subarray(r * count, (r + 1) * count), r * size);
  await multiply(space, among, slopes, transposed(across), { add: 1 });
  await whiten(space, band, rows);
  return true;
}

export async function repairProducts(space: Workspace, { columns, products }: Moments): Promise<number> {
  const size = columns.starts.at(-1)!;
  const inverse = gridOver(space.doublesFrom(columns.moments), size, size);
  // A copied column leaves the matrix singular.
  for (let i = 0; i < size; i++) inverse.data[i * (size + 1)] += 100 * ROUNDING;
  await invert(space, inverse);
  let repaired = 0;
  for (const band of products)
    if (band !== null && (await space.scoped((temporary) => repairBand(temporary, band, inverse)))) repaired++;
  return repaired;
}
