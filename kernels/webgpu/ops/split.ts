import { sizeOf } from '../../tensor/arena.js';
import { type Kept, RELAXATION, type Split } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel } from '../kernel.js';

const SPLIT = defineEntryKernel({
  name: 'split',
  reads: { oldState: 'f32', oldReflected: 'f32', estimate: 'f32', limits: 'f32' },
  writes: { state: 'f32', reflected: 'f32' },
  given: { sign: 'f32' },
  code: /* wgsl */ `
    fn each(i: u32) {
      let moved = oldState[i] + ${RELAXATION} * (estimate[i] - 0.5 * (oldState[i] + oldReflected[i]));
      state[i] = moved;
      reflected[i] = given.sign * (moved - 2 * clamp(moved, -limits[i], limits[i]));
    }`,
});

export async function split(
  gpu: Gpu,
  { state: oldState, reflected: oldReflected }: Split<GpuArray>,
  estimate: GpuArray,
  limits: GpuArray,
  kept: Kept,
): Promise<Split<GpuArray>> {
  const next = { state: gpu.array(limits.shape), reflected: gpu.array(limits.shape) };
  const given = { sign: kept === 'inside' ? -1 : 1, count: sizeOf(limits.shape) };
  await gpu.forEach(SPLIT, { oldState, oldReflected, estimate, limits, ...next }, given);
  return next;
}
