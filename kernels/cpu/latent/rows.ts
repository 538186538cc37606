import type { Boxes, Factors, LatentRows } from '../../latent.js';
import type { Workspace } from '../runtime/workspace.js';
import { placeBoxes } from './boxes.js';
import {
  type ByCoordinate,
  type CpuFactors,
  drawCoordinates,
  indexByCoordinate,
  placeFactors,
  predictCoordinates,
  solveFactors,
  updateFactors,
} from './factors.js';
import { moments, posterior, sample } from './gaussian.js';

export function withFactors<Result>(
  home: Workspace,
  model: Factors,
  work: (space: Workspace, placed: CpuFactors) => Promise<Result>,
): Promise<Result> {
  return home.scoped(async (space) => work(space, await placeFactors(space, model)));
}

export function cpuLatentRows(home: Workspace, given: Boxes): LatentRows {
  const boxes = placeBoxes(home, given);
  let byCoordinate: ByCoordinate | undefined;
  return {
    moments: (model, sweeps) => home.scoped((space) => moments(space, boxes, model, sweeps)),
    posterior: (model, sweeps) => home.scoped((space) => posterior(space, boxes, model, sweeps)),
    sample: (model, chain) => home.scoped((space) => sample(space, boxes, model, chain)),
    updateFactors(model, sweeps, ridges) {
      const indexed = { ...boxes, byCoordinate: (byCoordinate ??= indexByCoordinate(home, boxes)) };
      return withFactors(home, model, (space, placed) => updateFactors(space, indexed, placed, sweeps, ridges));
    },
    factorPosterior: (model, sweeps) =>
      withFactors(home, model, async (space, placed) =>
        predictCoordinates(space, placed, await solveFactors(space, boxes, placed, sweeps)),
      ),
    sampleFactors: (model, sweeps, sampling) =>
      withFactors(home, model, async (space, placed) =>
        drawCoordinates(space, placed, await solveFactors(space, boxes, placed, sweeps), sampling),
      ),
  };
}
