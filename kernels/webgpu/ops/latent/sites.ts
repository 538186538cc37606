// The sites of the factor model, as in cpu/assembly/latent/factors.ts. They are 0 where there is no cell.
import { LEAST_VARIANCE_SHARE } from '../../../latent.js';
import type { Sites } from '../../../tensor/ops.js';
import type { GpuArray } from '../../buffers.js';
import type { Gpu } from '../../gpu.js';
import { defineEntryKernel } from '../../kernel.js';
import { ROLE_NAMES, TRUNCATED } from './truncated.js';

const START_SITES = defineEntryKernel({
  name: 'start sites',
  reads: { cells: 'f32', noise: 'f32' },
  writes: { weights: 'f32', pulls: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${ROLE_NAMES}
    fn each(i: u32) {
      let span = min(2, cells[given.count + i] - cells[i]);
      weights[i] = f32(cells[3 * given.count + i] != MISSING) / (noise[i % given.size] + span * span / 12);
      pulls[i] = weights[i] * cells[2 * given.count + i];
    }`,
});

const REFINE_SITES = defineEntryKernel({
  name: 'refine sites',
  reads: { cells: 'f32', noise: 'f32', values: 'f32', variances: 'f32' },
  writes: { weights: 'f32', pulls: 'f32', squares: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${TRUNCATED} ${ROLE_NAMES}
    fn each(i: u32) {
      let role = cells[3 * given.count + i];
      let own = noise[i % given.size];
      let share = own * weights[i];
      let error = own * pulls[i] - share * values[i];
      squares[i] = select(error * error + share * share * variances[i] + own * (1 - share), 0, role == MISSING);
      if (role <= POINT) { return; }
      let kept = max(1 - variances[i] * weights[i], ${0.5 * LEAST_VARIANCE_SHARE});
      let cavity = vec2(values[i] - variances[i] * pulls[i], variances[i]) / kept;
      let moments = truncatedMoments(cavity.x, cavity.y + own, vec2(cells[i], cells[given.count + i]));
      let left = min(1, moments.y / (cavity.y + own));
      weights[i] = (1 - left) / (own + left * cavity.y);
      pulls[i] = (moments.x - left * cavity.x) / (own + left * cavity.y);
    }`,
});

export async function startSites(gpu: Gpu, cells: GpuArray, noise: GpuArray): Promise<Sites<GpuArray>> {
  const [, rows, size] = cells.shape;
  const sites = { weights: gpu.array([rows, size]), pulls: gpu.array([rows, size]) };
  await gpu.forEach(START_SITES, { cells, noise, ...sites }, { size, count: rows * size });
  return sites;
}

export async function refineSites(
  gpu: Gpu,
  cells: GpuArray,
  noise: GpuArray,
  sites: Sites<GpuArray>,
  values: GpuArray,
  variances: GpuArray,
): Promise<Sites<GpuArray> & { squares: GpuArray }> {
  const [rows, size] = values.shape;
  const refined = { weights: gpu.copy(sites.weights), pulls: gpu.copy(sites.pulls), squares: gpu.array([rows, size]) };
  await gpu.forEach(REFINE_SITES, { cells, noise, values, variances, ...refined }, { size, count: rows * size }, 600);
  return refined;
}
