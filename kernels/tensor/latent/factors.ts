// The pass of cpu/assembly/latent/factors.ts over a tile. Every sum over cells is a product with the table of w w'.
import type { CpuFactors } from '../../cpu/latent/factors.js';
import { HELD_PRECISION } from '../../latent.js';
import type { DeviceArray } from '../arena.js';
import type { Sites, TensorDevice } from '../ops.js';
import { ROLES, type Tile, coordinatesWith } from './tiles.js';

export type DeviceFactors = Record<'loadings' | 'outers' | 'noise' | 'priorPrecision' | 'priorPull', DeviceArray>;

export interface SolvedTile extends Sites {
  /** [rows, width] and [rows, width^2]. */
  readonly means: DeviceArray;
  readonly covariances: DeviceArray;
}

/** Totals over rows: the normal equations and the squared noise of each coordinate, and t t'. */
export type FactorTotals = Record<'matrices' | 'vectors' | 'squares' | 'products', DeviceArray>;

export async function uploadFactors({ ops }: TensorDevice, model: CpuFactors): Promise<DeviceFactors> {
  const { width, size } = model;
  const priorPrecision = new Float32Array(width * width);
  const priorPull = new Float32Array(width);
  for (let i = 1; i < width; i++) priorPrecision[i * (width + 1)] = 1;
  priorPrecision[0] = priorPull[0] = HELD_PRECISION;
  return {
    loadings: await ops.upload(new Float32Array(model.loadings), [size, width]),
    outers: await ops.upload(new Float32Array(model.outers), [size, width * width]),
    noise: await ops.upload(new Float32Array(model.noise), [size]),
    priorPrecision: await ops.upload(priorPrecision, [1, width * width]),
    priorPull: await ops.upload(priorPull, [1, width]),
  };
}

async function combineSites({ ops }: TensorDevice, model: DeviceFactors, sites: Sites): Promise<SolvedTile> {
  const [rows] = sites.weights.shape;
  const width = model.loadings.shape[1];
  const ones = await ops.fill([rows, 1], 1);
  const withPrior = async (cells: DeviceArray, table: DeviceArray, prior: DeviceArray): Promise<DeviceArray> =>
    ops.multiply(cells, table, { plus: [1, await ops.multiply(ones, prior)] });
  const precisions = await withPrior(sites.weights, model.outers, model.priorPrecision);
  const pulls = await withPrior(sites.pulls, model.loadings, model.priorPull);
  const { inverse } = await ops.invert(await ops.reshape(precisions, [rows, width, width]), null);
  const means = await ops.multiply(inverse, await ops.reshape(pulls, [rows, width, 1]));
  return {
    weights: sites.weights,
    pulls: sites.pulls,
    means: await ops.reshape(means, [rows, width]),
    covariances: await ops.reshape(inverse, [rows, width * width]),
  };
}

async function refineSites(
  { ops }: TensorDevice,
  tile: Tile,
  model: DeviceFactors,
  solved: SolvedTile,
): Promise<Sites & { squares: DeviceArray }> {
  const values = await ops.multiply(solved.means, model.loadings, { transposeRight: true });
  const variances = await ops.multiply(solved.covariances, model.outers, { transposeRight: true });
  return ops.refineSites(tile.cells, model.noise, solved, values, variances);
}

export async function solveTile(
  device: TensorDevice,
  tile: Tile,
  model: DeviceFactors,
  sweeps: number,
): Promise<SolvedTile> {
  const { arena, ops } = device;
  const passes = coordinatesWith(tile, ROLES.lone, ROLES.joint).length > 0 ? sweeps : 0;
  let solved = await arena.scoped(async () =>
    combineSites(device, model, await ops.startSites(tile.cells, model.noise)),
  );
  for (let pass = 0; pass < passes; pass++) {
    solved = await arena.advance(solved, async (last) =>
      combineSites(device, model, await refineSites(device, tile, model, last)),
    );
  }
  return solved;
}

export async function addTile(
  device: TensorDevice,
  tile: Tile,
  model: DeviceFactors,
  solved: SolvedTile,
  totals: FactorTotals | null,
): Promise<FactorTotals> {
  const { ops } = device;
  const [rows, width] = solved.means.shape;
  const { squares } = await refineSites(device, tile, model, solved);
  const outers = await ops.multiply(
    await ops.reshape(solved.means, [rows, width, 1]),
    await ops.reshape(solved.means, [rows, 1, width]),
  );
  const seconds = await ops.combine(1, solved.covariances, 1, await ops.reshape(outers, [rows, width * width]));
  const ones = await ops.fill([1, rows], 1);
  const add = (name: keyof FactorTotals, left: DeviceArray, right: DeviceArray): Promise<DeviceArray> =>
    ops.multiply(left, right, totals ? { plus: [1, totals[name]] } : {});
  return {
    matrices: await add('matrices', await ops.transpose(solved.weights), seconds),
    vectors: await add('vectors', await ops.transpose(solved.pulls), solved.means),
    squares: await add('squares', ones, squares),
    products: await add('products', ones, seconds),
  };
}
