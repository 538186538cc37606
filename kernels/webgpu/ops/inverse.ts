// The sweep operator (Goodnight 1979) on blocks of pivots, for a stack of matrices. Each block is factored by Cholesky's
// method, which is also the test of definiteness, and the rest is one symmetric product.
import type { Inverse } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { TILE, TILE_PRODUCT, TILE_THREADS, TRIANGLE, triangleTiles } from './snippets.js';

const PANEL = 32;
const PANEL_NUMBERS = { size: 'u32', first: 'u32', width: 'u32' } as const;

const FACTOR_PIVOTS = defineKernel({
  name: 'factor pivots',
  threads: PANEL,
  reads: { swept: 'f32' },
  writes: { inverseFactors: 'f32', isDefinite: 'f32' },
  given: PANEL_NUMBERS,
  code: /* wgsl */ `
    var<workgroup> block: array<array<f32, THREADS + 1>, THREADS>;

    // Gaussian elimination, a thread for each row. The row operations build the inverse factor in place of the zeros.
    fn run(layer: u32, thread: u32) {
      let corner = (layer * given.size + given.first) * given.size + given.first;
      if (thread < given.width) {
        for (var i = 0u; i < given.width; i++) { block[i][thread] = swept[corner + i * given.size + thread]; }
      }
      var hasFailed = given.first > 0 && isDefinite[layer] == 0;
      for (var k = 0u; k < given.width; k++) {
        workgroupBarrier();
        let pivot = block[k][k];
        hasFailed |= !(pivot > 0);
        if (thread > k && thread < given.width && !hasFailed) {
          let multiple = block[thread][k] / pivot;
          for (var j = 0u; j < given.width; j++) { block[thread][j] -= multiple * block[k][j]; }
          block[thread][k] = -multiple;
        }
      }
      storageBarrier();
      if (thread == 0) { isDefinite[layer] = f32(!hasFailed); }
      if (thread >= given.width) { return; }
      for (var i = 0u; i < given.width; i++) {
        let entry = select(f32(thread == i), block[i][thread], thread < i) / sqrt(block[i][i]);
        inverseFactors[(layer * given.width + i) * given.width + thread] = select(entry, 0, hasFailed);
      }
    }`,
});

const WHITEN_PANEL = defineEntryKernel({
  name: 'whiten panel',
  reads: { swept: 'f32', inverseFactors: 'f32' },
  writes: { whitened: 'f32', factor: 'f32' },
  given: { ...PANEL_NUMBERS, keepsFactor: 'u32' },
  code: /* wgsl */ `
    fn each(i: u32) {
      let line = i / given.width;
      let column = i % given.width;
      let row = line % given.size;
      let inverseRow = ((line / given.size) * given.width + column) * given.width;
      var sum = 0.0;
      for (var k = 0u; k <= column; k++) {
        sum += swept[line * given.size + given.first + k] * inverseFactors[inverseRow + k];
      }
      if (given.keepsFactor == 1) {
        factor[line * given.size + given.first + column] = select(0, sum, row >= given.first + column);
      }
      // With the pivot block taken as minus the identity, one product gives its rows and columns too.
      if (row - given.first < given.width) { sum = -inverseFactors[inverseRow + row - given.first]; }
      whitened[i] = sum;
    }`,
});

const SWEEP_PANEL = defineKernel({
  name: 'sweep panel',
  threads: TILE_THREADS,
  reads: { whitened: 'f32' },
  writes: { swept: 'f32' },
  given: { ...PANEL_NUMBERS, tiles: 'u32' },
  code: /* wgsl */ `${TRIANGLE} ${TILE_PRODUCT}
    var<private> layer: u32;

    fn leftAt(row: u32, k: u32) -> f32 {
      if (row >= given.size || k >= given.width) { return 0; }
      return whitened[(layer * given.size + row) * given.width + k];
    }
    fn rightAt(column: u32, k: u32) -> f32 { return leftAt(column, k); }
    fn isComputed(entry: vec2u) -> bool { return entry.x < given.size && entry.y <= entry.x; }

    fn run(group: u32, thread: u32) {
      layer = group / given.tiles;
      let tile = inTriangle(group % given.tiles);
      let corner = ownCorner(tile, thread);
      let sums = tileProduct(tile, thread, vec2(0, given.width), true, isComputed(corner));
      let origin = layer * given.size * given.size;
      // The sweeps end at minus the inverse.
      let lastSign = select(1.0, -1.0, given.first + given.width == given.size);
      for (var i = 0u; i < 16; i++) {
        let entry = corner + vec2(i / 4, i % 4);
        if (!isComputed(entry)) { continue; }
        let at = origin + entry.x * given.size + entry.y;
        let isInPanel = any(entry - given.first < vec2(given.width));
        let value = lastSign * (select(swept[at], 0, isInPanel) - sums[i / 4][i % 4]);
        swept[at] = value;
        swept[origin + entry.y * given.size + entry.x] = value;
      }
    }`,
});

async function sweep(gpu: Gpu, squares: GpuArray, keptFactor: GpuArray | null): Promise<Inverse<GpuArray>> {
  const size = squares.shape.at(-1)!;
  const layers = squares.shape.length === 3 ? squares.shape[0] : 1;
  const panel = Math.min(PANEL, size);
  const arrays = {
    swept: gpu.copy(squares),
    isDefinite: gpu.array([layers]),
    inverseFactors: gpu.array([layers, panel, panel]),
    whitened: gpu.array([layers, size, panel]),
    factor: keptFactor ?? gpu.array([1]),
  };
  const tiles = triangleTiles(size, TILE);
  for (let first = 0; first < size; first += PANEL) {
    const given = {
      size,
      first,
      width: Math.min(PANEL, size - first),
      tiles,
      keepsFactor: Number(keptFactor !== null),
    };
    await gpu.launch(FACTOR_PIVOTS, arrays, given, { groups: layers, work: 2 * PANEL ** 3 });
    await gpu.forEach(WHITEN_PANEL, arrays, { ...given, count: layers * size * given.width }, 2 * PANEL);
    await gpu.launch(SWEEP_PANEL, arrays, given, { groups: layers * tiles, work: 2 * TILE * TILE * PANEL });
  }
  return { inverse: arrays.swept, isDefinite: arrays.isDefinite };
}

export function invert(gpu: Gpu, squares: GpuArray): Promise<Inverse<GpuArray>> {
  return sweep(gpu, squares, null);
}

export async function factorise(gpu: Gpu, matrix: GpuArray): Promise<Inverse<GpuArray> & { factor: GpuArray }> {
  const factor = gpu.array(matrix.shape);
  return { ...(await sweep(gpu, matrix, factor)), factor };
}
