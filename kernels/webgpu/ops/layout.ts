// Moves entries about. They travel as bits, so that holes survive.
import { sizeOf } from '../../tensor/arena.js';
import type { Positions, Shape } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import { bufferOf, deviceOf } from '../callers-tensor.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';

export async function upload(gpu: Gpu, values: Float32Array, shape: Shape): Promise<GpuArray> {
  return gpu.upload(values, shape);
}

export function read(gpu: Gpu, array: GpuArray): Promise<Float32Array> {
  return gpu.read(array);
}

const SIDE = 16;

const TRANSPOSE = defineKernel({
  name: 'transpose',
  threads: SIDE * SIDE,
  reads: { matrix: 'u32' },
  writes: { result: 'u32' },
  given: { rows: 'u32', columns: 'u32' },
  code: /* wgsl */ `
    const SIDE = ${SIDE}u;
    var<workgroup> tile: array<array<u32, SIDE + 1>, SIDE>;

    fn run(group: u32, thread: u32) {
      let across = (given.columns + SIDE - 1) / SIDE;
      let corner = SIDE * vec2(group / across, group % across);
      let own = vec2(thread / SIDE, thread % SIDE);
      let size = vec2(given.rows, given.columns);
      let loaded = corner + own;
      if (all(loaded < size)) { tile[own.x][own.y] = matrix[loaded.x * given.columns + loaded.y]; }
      workgroupBarrier();
      let stored = corner + own.yx;
      if (all(stored < size)) { result[stored.y * given.rows + stored.x] = tile[own.y][own.x]; }
    }`,
});

export async function transpose(gpu: Gpu, matrix: GpuArray): Promise<GpuArray> {
  const [rows, columns] = matrix.shape;
  const result = gpu.array([columns, rows]);
  const groups = Math.ceil(rows / SIDE) * Math.ceil(columns / SIDE);
  await gpu.launch(TRANSPOSE, { matrix, result }, { rows, columns }, { groups, work: 20 * SIDE * SIDE });
  return result;
}

export async function reshape(gpu: Gpu, array: GpuArray, shape: Shape): Promise<GpuArray> {
  return gpu.copy(array, shape);
}

export async function borrow(gpu: Gpu, tensor: object): Promise<GpuArray | null> {
  const lent = (await deviceOf(tensor)) === gpu.device ? bufferOf(tensor) : null;
  if (lent === null) return null;
  try {
    const result = await transpose(gpu, { ...lent, shape: (tensor as GpuArray).shape });
    // TensorFlow.js may use the buffer again as soon as it has it back.
    await gpu.flush();
    return result;
  } finally {
    lent.dispose();
  }
}

const GATHER = defineEntryKernel({
  name: 'gather',
  reads: { matrix: 'u32', rows: 'i32', columns: 'i32' },
  writes: { result: 'u32' },
  given: { stride: 'u32', height: 'u32', width: 'u32' },
  code: /* wgsl */ `
    fn each(i: u32) {
      let line = i / given.width;
      let row = rows[line];
      let column = columns[(line / given.height) * given.width + i % given.width];
      result[i] = 0;
      if (min(row, column) >= 0) { result[i] = matrix[u32(row) * given.stride + u32(column)]; }
    }`,
});

export async function gather(
  gpu: Gpu,
  matrix: GpuArray,
  rows: Int32Array,
  columns: Int32Array,
  shape: Shape,
): Promise<GpuArray> {
  const [height, width] = shape.slice(-2);
  const arrays = { matrix, rows: gpu.upload(rows), columns: gpu.upload(columns), result: gpu.array(shape) };
  await gpu.forEach(GATHER, arrays, { stride: matrix.shape[1], height, width, count: sizeOf(shape) });
  return arrays.result;
}

const PICK = defineEntryKernel({
  name: 'pick',
  reads: { source: 'u32', positions: 'u32' },
  writes: { result: 'u32' },
  given: {},
  code: /* wgsl */ `fn each(i: u32) { result[i] = source[positions[i]]; }`,
});

export async function pick(gpu: Gpu, source: GpuArray, positions: Positions): Promise<GpuArray> {
  const arrays = { source, positions: gpu.upload(Uint32Array.from(positions)), result: gpu.array([positions.length]) };
  await gpu.forEach(PICK, arrays, { count: positions.length });
  return arrays.result;
}

const FILL = defineEntryKernel({
  name: 'fill',
  reads: {},
  writes: { result: 'f32' },
  given: { value: 'f32' },
  code: /* wgsl */ `fn each(i: u32) { result[i] = given.value; }`,
});

export async function fill(gpu: Gpu, shape: Shape, value: number): Promise<GpuArray> {
  const result = gpu.array(shape);
  await gpu.forEach(FILL, { result }, { value, count: sizeOf(shape) });
  return result;
}

const OVERWRITE = defineEntryKernel({
  name: 'overwrite',
  reads: { positions: 'u32', values: 'u32' },
  writes: { result: 'u32' },
  given: {},
  code: /* wgsl */ `fn each(i: u32) { result[positions[i]] = values[i]; }`,
});

export async function overwrite(
  gpu: Gpu,
  array: GpuArray,
  positions: Positions,
  values: ArrayLike<number>,
): Promise<GpuArray> {
  const entries = { positions: gpu.upload(Uint32Array.from(positions)), values: gpu.upload(Float32Array.from(values)) };
  const result = gpu.copy(array);
  await gpu.forEach(OVERWRITE, { ...entries, result }, { count: positions.length });
  return result;
}

const LOCATE = defineEntryKernel({
  name: 'locate',
  reads: { matrix: 'f32' },
  writes: { lists: 'f32' },
  given: { low: 'f32', high: 'f32', width: 'u32' },
  code: /* wgsl */ `
    // Walks down a column in place of along its row, so that neighbouring threads load neighbouring addresses.
    fn each(j: u32) {
      let list = j * (given.width + 1);
      var found = 0u;
      for (var k = j - j % THREADS; k < given.count; k++) {
        let magnitude = abs(matrix[k * given.count + j]);
        if (k <= j || magnitude < given.low || magnitude > given.high) { continue; }
        found++;
        if (found <= given.width) { lists[list + found] = f32(k); }
      }
      lists[list] = f32(found);
    }`,
});

export async function locate(gpu: Gpu, matrix: GpuArray, low: number, high: number, width: number): Promise<GpuArray> {
  const [size] = matrix.shape;
  const lists = gpu.array([size, width + 1]);
  await gpu.forEach(LOCATE, { matrix, lists }, { low, high, width, count: size }, 10 * size);
  return lists;
}
