import type { Product } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineKernel } from '../kernel.js';
import { TILE, TILE_PRODUCT, TILE_THREADS, TRIANGLE, triangleTiles } from './snippets.js';

/** Keeps a workgroup short, and a float32 sum accurate, however long the sums are. */
const MOST_DEPTH = 8192;

const MULTIPLY = defineKernel({
  name: 'multiply',
  threads: TILE_THREADS,
  reads: { left: 'f32', right: 'f32', addend: 'f32' },
  writes: { product: 'f32' },
  given: {
    rows: 'u32',
    columns: 'u32',
    depth: 'u32',
    tiles: 'u32',
    firstTerm: 'u32',
    endTerm: 'u32',
    isRightTransposed: 'u32',
    isSymmetric: 'u32',
    scale: 'f32',
    addendWeight: 'f32',
  },
  code: /* wgsl */ `${TRIANGLE} ${TILE_PRODUCT}
    var<private> layer: u32;

    fn leftAt(row: u32, k: u32) -> f32 {
      if (row >= given.rows || k >= given.depth) { return 0; }
      return left[(layer * given.rows + row) * given.depth + k];
    }

    fn rightAt(column: u32, k: u32) -> f32 {
      if (column >= given.columns || k >= given.depth) { return 0; }
      let place = select(k * given.columns + column, column * given.depth + k, given.isRightTransposed == 1);
      return right[layer * given.depth * given.columns + place];
    }

    fn isComputed(entry: vec2u) -> bool {
      return entry.x < given.rows && entry.y < given.columns && (given.isSymmetric == 0 || entry.y <= entry.x);
    }

    fn run(group: u32, thread: u32) {
      layer = group / given.tiles;
      let place = group % given.tiles;
      let across = (given.columns + TILE - 1) / TILE;
      let tile = select(vec2(place / across, place % across), inTriangle(place), given.isSymmetric == 1);
      let corner = ownCorner(tile, thread);
      let terms = vec2(given.firstTerm, given.endTerm);
      let sums = tileProduct(tile, thread, terms, given.isRightTransposed == 1, isComputed(corner));
      let origin = layer * given.rows * given.columns;
      for (var i = 0u; i < 16; i++) {
        let entry = corner + vec2(i / 4, i % 4);
        if (!isComputed(entry)) { continue; }
        let at = origin + entry.x * given.columns + entry.y;
        var value = given.scale * sums[i / 4][i % 4];
        if (given.firstTerm > 0) {
          value += product[at];
        } else if (given.addendWeight != 0) {
          value += given.addendWeight * addend[at];
        }
        product[at] = value;
        if (given.isSymmetric == 1) { product[origin + entry.y * given.columns + entry.x] = value; }
      }
    }`,
});

export async function multiply(
  gpu: Gpu,
  left: GpuArray,
  right: GpuArray,
  { transposeRight = false, isSymmetric = false, scale = 1, plus = [0, left] }: Product<GpuArray> = {},
): Promise<GpuArray> {
  const [rows, depth] = left.shape.slice(-2);
  const columns = right.shape.at(transposeRight ? -2 : -1)!;
  const layers = left.shape.length === 3 ? left.shape[0] : 1;
  const product = gpu.array([...left.shape.slice(0, -1), columns]);
  const tiles = isSymmetric ? triangleTiles(rows, TILE) : Math.ceil(rows / TILE) * Math.ceil(columns / TILE);
  const [addendWeight, addend] = plus;
  const form = { isRightTransposed: Number(transposeRight), isSymmetric: Number(isSymmetric), scale, addendWeight };
  for (let firstTerm = 0; firstTerm < depth; firstTerm += MOST_DEPTH) {
    const endTerm = Math.min(depth, firstTerm + MOST_DEPTH);
    await gpu.launch(
      MULTIPLY,
      { left, right, addend, product },
      { rows, columns, depth, tiles, firstTerm, endTerm, ...form },
      { groups: layers * tiles, work: 2 * TILE * TILE * Math.max(16, endTerm - firstTerm) },
    );
  }
  return product;
}
