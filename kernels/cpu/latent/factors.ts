// Rows of a factor model. The tensor devices share all of this but the pass over the cells.
import type { Boxes, FactorUpdate, Factors, Posterior, Sampling } from '../../latent.js';
import { gridOver, newGrid, transposed } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Plan } from '../runtime/scheduler.js';
import type { Workspace } from '../runtime/workspace.js';
import { type CpuBoxes, placeStream, planRows } from './boxes.js';

export interface CpuFactors extends Factors {
  readonly size: number;
  /** w w' for each coordinate. */
  readonly outers: Float64Array;
  readonly record: Int32Array;
}

/** Of each row's factors, in kernel memory. */
export interface FactorMoments {
  readonly means: Float64Array;
  readonly covariances: Float64Array;
}

/** The cells by coordinate, each with its row. */
export type ByCoordinate = readonly [starts: Int32Array, cells: Int32Array, rows: Int32Array];

function planSquares(count: number, width: number, costEach: number): Plan {
  return { tasks: count, cost: count * costEach, scratchBytes: 8 * width * (width + 2) };
}

function addOuters(space: Workspace, vectors: Float64Array, width: number, squares: Float64Array): Promise<void> {
  return space.run(
    'addOutersTask',
    { tasks: vectors.length / width, cost: 0.3 * squares.length },
    vectors,
    width,
    squares,
  );
}

export async function placeFactors(space: Workspace, model: Factors): Promise<CpuFactors> {
  const { width } = model;
  const [loadings, noise] = [space.doublesFrom(model.loadings), space.doublesFrom(model.noise)];
  const outers = space.doubles(loadings.length * width).fill(0);
  await addOuters(space, loadings, width, outers);
  return { width, size: noise.length, loadings, noise, outers, record: space.record([width, loadings, outers, noise]) };
}

export function indexByCoordinate(space: Workspace, { size, starts, coordinates }: Boxes): ByCoordinate {
  const firsts = space.ints(size + 1).fill(0);
  for (const j of coordinates) firsts[j + 1]++;
  for (let j = 0; j < size; j++) firsts[j + 1] += firsts[j];
  const next = firsts.slice();
  const [cells, rows] = [space.ints(coordinates.length), space.ints(coordinates.length)];
  for (let row = 0, cell = 0; cell < coordinates.length; cell++) {
    while (cell >= starts[row + 1]) row++;
    const place = next[coordinates[cell]]++;
    cells[place] = cell;
    rows[place] = row;
  }
  return [firsts, cells, rows];
}

export async function solveFactors(
  space: Workspace,
  { rows, links, record }: CpuBoxes,
  model: CpuFactors,
  sweeps: number,
): Promise<FactorMoments & { readonly state: Int32Array }> {
  const { width } = model;
  const [means, covariances] = [space.doubles(rows * width), space.doubles(rows * width * width)];
  const byCell = Array.from({ length: 3 }, () => space.doubles(links.length));
  const state = space.record([means, covariances, ...byCell]);
  const costPerRow = (sweeps + 1) * (100 + width ** 3 + ((50 + 0.6 * width ** 2) * links.length) / rows);
  const plan = planRows(rows, costPerRow, 8 * width * (width + 1));
  await space.run('factorRowsTask', plan, record, model.record, state, sweeps, plan.rowsPerTask, rows);
  return { means, covariances, state };
}

/** Solves each coordinate's normal equations, which it uses up. */
export async function solveRidges(
  space: Workspace,
  matrices: Float64Array,
  vectors: Float64Array,
  ridges: Float64Array,
): Promise<Float64Array> {
  const width = ridges.length;
  const solutions = space.doubles(vectors.length);
  const plan = planSquares(vectors.length / width, width, width ** 3);
  await space.run('ridgeTask', plan, matrices, vectors, space.doublesFrom(ridges), width, solutions);
  return solutions.slice();
}

export async function updateFactors(
  space: Workspace,
  boxes: CpuBoxes & { readonly byCoordinate: ByCoordinate },
  model: CpuFactors,
  sweeps: number,
  ridges: Float64Array,
): Promise<FactorUpdate> {
  const { width, size } = model;
  const area = width * width;
  const { means, covariances: seconds, state } = await solveFactors(space, boxes, model, sweeps);
  await addOuters(space, means, width, seconds);
  const [matrices, vectors, squares] = [area, width, 1].map((length) => space.doubles(size * length));
  const plan = { tasks: size, cost: 0.4 * area * boxes.links.length };
  await space.run('factorColumnTask', plan, ...boxes.byCoordinate, state, width, matrices, vectors, squares);
  const products = newGrid(space, 1, area);
  const ones = gridOver(space.doubles(boxes.rows).fill(1), 1, boxes.rows);
  await multiply(space, products, ones, gridOver(seconds, boxes.rows, area));
  const loadings = await solveRidges(space, matrices, vectors, ridges);
  return { loadings, squares: squares.slice(), products: products.data.slice() };
}

export async function predictCoordinates(
  space: Workspace,
  { width, size, loadings, outers, noise }: CpuFactors,
  factors: FactorMoments,
): Promise<Posterior> {
  const rows = factors.means.length / width;
  const [means, variances] = [newGrid(space, rows, size), newGrid(space, rows, size)];
  await multiply(space, means, gridOver(factors.means, rows, width), transposed(gridOver(loadings, size, width)));
  for (let row = 0; row < rows; row++) variances.data.set(noise, row * size);
  const covariances = gridOver(factors.covariances, rows, width * width);
  await multiply(space, variances, covariances, transposed(gridOver(outers, size, width * width)), { add: 1 });
  return { means: means.data.slice(), variances: variances.data.slice() };
}

export async function drawCoordinates(
  space: Workspace,
  { width, size, record }: CpuFactors,
  { means, covariances }: FactorMoments,
  sampling: Sampling,
): Promise<Float64Array> {
  const rows = means.length / width;
  const { draws } = sampling;
  const result = space.doubles(rows * draws * size);
  const plan = planSquares(rows, width, 100 * draws * (size + width));
  await space.run(
    'drawFactorsTask',
    plan,
    record,
    size,
    means,
    covariances,
    placeStream(space, sampling),
    draws,
    result,
  );
  return result.slice();
}
