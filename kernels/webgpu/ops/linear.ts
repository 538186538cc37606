// The single passes between matrix products.
import { sizeOf } from '../../tensor/arena.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { REDUCTIONS, ROW_THREADS } from './snippets.js';

const COMBINE = defineEntryKernel({
  name: 'combine',
  reads: { first: 'f32', second: 'f32' },
  writes: { result: 'f32' },
  given: { firstWeight: 'f32', secondWeight: 'f32' },
  code: /* wgsl */ `fn each(i: u32) { result[i] = given.firstWeight * first[i] + given.secondWeight * second[i]; }`,
});

export async function combine(
  gpu: Gpu,
  firstWeight: number,
  first: GpuArray,
  secondWeight: number,
  second: GpuArray,
): Promise<GpuArray> {
  const result = gpu.array(first.shape);
  await gpu.forEach(COMBINE, { first, second, result }, { firstWeight, secondWeight, count: sizeOf(first.shape) });
  return result;
}

/** Every workgroup finds the trace for itself, and then scales so many rows. */
const ROWS_PER_TRACE = 16;

const NORMALISE = defineKernel({
  name: 'normalise',
  threads: ROW_THREADS,
  reads: { matrix: 'f32' },
  writes: { result: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${REDUCTIONS}
    fn run(group: u32, thread: u32) {
      var part = 0.0;
      for (var j = thread; j < given.size; j += THREADS) { part += matrix[j * (given.size + 1)]; }
      let trace = sumOver(thread, vec4(part)).x;
      let end = min(given.size, (group + 1) * ${ROWS_PER_TRACE}) * given.size;
      for (var i = group * ${ROWS_PER_TRACE} * given.size + thread; i < end; i += THREADS) { result[i] = matrix[i] / trace; }
    }`,
});

export async function normalise(gpu: Gpu, matrix: GpuArray): Promise<GpuArray> {
  const [size] = matrix.shape;
  const result = gpu.array(matrix.shape);
  await gpu.launch(
    NORMALISE,
    { matrix, result },
    { size },
    { groups: Math.ceil(size / ROWS_PER_TRACE), work: 20 * ROWS_PER_TRACE * size },
  );
  return result;
}

const TO_CORRELATIONS = defineEntryKernel({
  name: 'to correlations',
  reads: { matrix: 'f32' },
  writes: { result: 'f32' },
  given: { size: 'u32', weight: 'f32' },
  code: /* wgsl */ `
    fn each(i: u32) {
      let j = i / given.size;
      let k = i % given.size;
      let scale = sqrt(matrix[j * (given.size + 1)] * matrix[k * (given.size + 1)]);
      result[i] = select(given.weight * clamp(matrix[i] / scale, -1, 1), 1, j == k);
    }`,
});

export async function toCorrelations(gpu: Gpu, matrix: GpuArray, weight: number): Promise<GpuArray> {
  const [size] = matrix.shape;
  const result = gpu.array(matrix.shape);
  await gpu.forEach(TO_CORRELATIONS, { matrix, result }, { size, weight, count: size * size });
  return result;
}

const COMPARE = defineKernel({
  name: 'compare',
  threads: ROW_THREADS,
  reads: { first: 'f32', second: 'f32' },
  writes: { facts: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${REDUCTIONS}
    fn run(row: u32, thread: u32) {
      var part = vec3f();
      for (var i = row * given.size + thread; i < (row + 1) * given.size; i += THREADS) {
        let difference = abs(first[i] - second[i]);
        part = vec3(part.x + first[i] * second[i], part.y + difference * difference, max(part.z, difference));
      }
      let whole = reduce(thread, vec4(second[row * (given.size + 1)], part), vec4(true, false, false, true));
      if (thread < 4) { facts[thread * given.size + row] = whole[thread]; }
    }`,
});

export async function compare(gpu: Gpu, first: GpuArray, second: GpuArray): Promise<GpuArray> {
  const [size] = first.shape;
  const facts = gpu.array([4, size]);
  await gpu.launch(
    COMPARE,
    { first, second, facts },
    { size },
    { groups: size, work: 20 * Math.max(size, ROW_THREADS) },
  );
  return facts;
}
