// LatentRows on a tensor device. The cells stay there; a call sends up the model and reads back totals or results.
import {
  type CpuFactors,
  type FactorMoments,
  drawCoordinates,
  predictCoordinates,
  solveRidges,
} from '../../cpu/latent/factors.js';
import { momentsFrom } from '../../cpu/latent/gaussian.js';
import { withFactors } from '../../cpu/latent/rows.js';
import type { Workspace } from '../../cpu/runtime/workspace.js';
import type { Boxes, FactorUpdate, Gaussian, LatentRows } from '../../latent.js';
import type { DeviceArray } from '../arena.js';
import type { Context } from '../matrix.js';
import { type FactorTotals, addTile, solveTile, uploadFactors } from './factors.js';
import type { Block, BlockedTile, Tiles } from './tiles.js';

export function tensorLatentRows(context: Context, { size, starts }: Boxes, tiles: Tiles): LatentRows {
  const { ops, arena } = context;
  const rows = starts.length - 1;

  function uploadGaussian({ mean, precision }: Gaussian): Promise<DeviceArray> {
    const values = new Float32Array(size * (size + 1));
    values.set(precision);
    values.set(mean, size * size);
    return ops.upload(values, [size + 1, size]);
  }

  function eachTile(
    block: Block,
    model: Gaussian,
    visit: (tile: BlockedTile, gaussian: DeviceArray) => Promise<void>,
  ): Promise<void> {
    return arena.scoped(async () => {
      const gaussian = await uploadGaussian(model);
      for (const tile of await tiles.blocked(block)) await arena.scoped(() => visit(tile, gaussian));
    });
  }

  function solveFactors(space: Workspace, model: CpuFactors, sweeps: number): Promise<FactorMoments> {
    const { width } = model;
    const [means, covariances] = [space.doubles(rows * width), space.doubles(rows * width * width)];
    return arena.scoped(async () => {
      const factors = await uploadFactors(context, model);
      for (const tile of await tiles.plain()) {
        await arena.scoped(async () => {
          const solved = await solveTile(context, tile, factors, sweeps);
          means.set(await ops.read(solved.means), tile.firstRow * width);
          covariances.set(await ops.read(solved.covariances), tile.firstRow * width * width);
        });
      }
      return { means, covariances };
    });
  }

  async function updateFactors(
    space: Workspace,
    model: CpuFactors,
    sweeps: number,
    ridges: Float64Array,
  ): Promise<FactorUpdate> {
    const factors = await uploadFactors(context, model);
    let totals: FactorTotals | null = null;
    for (const tile of await tiles.plain()) {
      totals = await arena.advance<FactorTotals | null>(totals, async (last) =>
        addTile(context, tile, factors, await solveTile(context, tile, factors, sweeps), last),
      );
    }
    const read = async (name: keyof FactorTotals): Promise<Float64Array> =>
      space.doublesFrom(await ops.read(totals![name]));
    return {
      loadings: await solveRidges(space, await read('matrices'), await read('vectors'), ridges),
      squares: (await read('squares')).slice(),
      products: (await read('products')).slice(),
    };
  }

  return {
    moments: (model, sweeps) =>
      arena.scoped(async () => {
        const gaussian = await uploadGaussian(model);
        let totals = await ops.fill([size + 1, size], 0);
        for (const tile of await tiles.blocked('unsettled'))
          totals = await arena.advance(totals, (last) => ops.addMoments(tile, gaussian, sweeps, last));
        return momentsFrom(await ops.read(totals), size);
      }),
    async posterior(model, sweeps) {
      const [means, variances] = [new Float64Array(rows * size), new Float64Array(rows * size)];
      await eachTile('unsettled', model, async (tile, gaussian) => {
        const result = await ops.posterior(tile, gaussian, sweeps);
        means.set(await ops.read(result.values), tile.firstRow * size);
        variances.set(await ops.read(result.variances), tile.firstRow * size);
      });
      return { means: means.map((value, at) => value + model.mean[at % size]), variances };
    },
    async sample(model, chain) {
      const drawn = new Float64Array(rows * chain.draws * size);
      await eachTile('missing', model, async (tile, gaussian) => {
        const result = await ops.gibbs(tile, gaussian, { ...chain, firstRow: chain.firstRow + tile.firstRow });
        drawn.set(await ops.read(result), tile.firstRow * chain.draws * size);
      });
      return drawn;
    },
    updateFactors: (model, sweeps, ridges) =>
      withFactors(context.space, model, (space, placed) =>
        arena.scoped(() => updateFactors(space, placed, sweeps, ridges)),
      ),
    factorPosterior: (model, sweeps) =>
      withFactors(context.space, model, async (space, placed) =>
        predictCoordinates(space, placed, await solveFactors(space, placed, sweeps)),
      ),
    sampleFactors: (model, sweeps, sampling) =>
      withFactors(context.space, model, async (space, placed) =>
        drawCoordinates(space, placed, await solveFactors(space, placed, sweeps), sampling),
      ),
  };
}
