// C += alpha A B', tile by tile. Operands are first packed into strips of 4 rows, so that the inner loop reads both
// in order whatever their layout (Goto and van de Geijn 2008).
import { tileColumn, tileRow } from '../tiles';
import { addProduct } from '../vectors';
import { Doubles } from '../views';

const STRIP = 4;
const DEPTH_BLOCK = 256;

export function productScratchDoubles(tileSize: i32): i32 {
  return 2 * tileSize * DEPTH_BLOCK + STRIP * STRIP;
}

/** Packs `rows` rows of `depth` entries; entry (i, k) lies at i * rowStep + k * depthStep. Pads with zeros. */
function pack(source: Doubles, rowStep: i32, depthStep: i32, rows: i32, depth: i32, packed: Doubles): void {
  for (let first = 0; first < rows; first += STRIP) {
    const strip = packed.from(first * depth);
    const from = source.from(first * rowStep);
    if (first + STRIP <= rows) {
      for (let k = 0; k < depth; k++) {
        const entry = from.from(k * depthStep);
        const target = strip.from(k * STRIP);
        target[0] = entry[0];
        target[1] = entry[rowStep];
        target[2] = entry[2 * rowStep];
        target[3] = entry[3 * rowStep];
      }
    } else {
      strip.clear(STRIP * depth);
      for (let i = 0; first + i < rows; i++) {
        for (let k = 0; k < depth; k++) strip[k * STRIP + i] = from[i * rowStep + k * depthStep];
      }
    }
  }
}

function addToRow(row: Doubles, alpha: v128, left: v128, right: v128): void {
  row.setPair(0, addProduct(row.pair(0), alpha, left));
  row.setPair(2, addProduct(row.pair(2), alpha, right));
}

/** Adds the product of two strips to a 4 x 4 block, whose sums stay in eight registers. */
function multiplyStrips(a: Doubles, b: Doubles, depth: i32, alpha: f64, block: Doubles, stride: i32): void {
  let left0 = f64x2.splat(0);
  let right0 = left0;
  let left1 = left0;
  let right1 = left0;
  let left2 = left0;
  let right2 = left0;
  let left3 = left0;
  let right3 = left0;
  const end = a.from(depth * STRIP);
  do {
    const left = b.pair(0);
    const right = b.pair(2);
    let factor = a.splat(0);
    left0 = addProduct(left0, factor, left);
    right0 = addProduct(right0, factor, right);
    factor = a.splat(1);
    left1 = addProduct(left1, factor, left);
    right1 = addProduct(right1, factor, right);
    factor = a.splat(2);
    left2 = addProduct(left2, factor, left);
    right2 = addProduct(right2, factor, right);
    factor = a.splat(3);
    left3 = addProduct(left3, factor, left);
    right3 = addProduct(right3, factor, right);
    a = a.from(STRIP);
    b = b.from(STRIP);
  } while (a != end);
  const alphas = f64x2.splat(alpha);
  addToRow(block, alphas, left0, right0);
  addToRow(block.from(stride), alphas, left1, right1);
  addToRow(block.from(2 * stride), alphas, left2, right2);
  addToRow(block.from(3 * stride), alphas, left3, right3);
}

/** The same for a block that hangs over the edge of the matrix. */
function multiplyAtEdge(
  a: Doubles,
  b: Doubles,
  depth: i32,
  alpha: f64,
  block: Doubles,
  stride: i32,
  rows: i32,
  columns: i32,
  spare: Doubles,
): void {
  spare.clear(STRIP * STRIP);
  multiplyStrips(a, b, depth, alpha, spare, STRIP);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) block[i * stride + j] += spare[i * STRIP + j];
}

/** One tile of C. With `lowerOnly`, blocks above the diagonal are skipped; with `overwrite`, C starts from zero. */
export function productTask(
  tile: i32,
  scratch: Doubles,
  a: Doubles,
  aRowStep: i32,
  aDepthStep: i32,
  b: Doubles,
  bRowStep: i32,
  bDepthStep: i32,
  c: Doubles,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  overwrite: bool,
  lowerOnly: bool,
  tileSize: i32,
): void {
  const tilesAcross = (columns + tileSize - 1) / tileSize;
  const top = (lowerOnly ? tileRow(tile) : tile / tilesAcross) * tileSize;
  const left = (lowerOnly ? tileColumn(tile) : tile % tilesAcross) * tileSize;
  const height = min(tileSize, rows - top);
  const width = min(tileSize, columns - left);
  const corner = c.from(top * stride + left);
  if (overwrite) for (let i = 0; i < height; i++) corner.from(i * stride).clear(width);

  const packedA = scratch;
  const packedB = scratch.from(tileSize * DEPTH_BLOCK);
  const spare = packedB.from(tileSize * DEPTH_BLOCK);
  for (let start = 0; start < depth; start += DEPTH_BLOCK) {
    const length = min(DEPTH_BLOCK, depth - start);
    pack(a.from(top * aRowStep + start * aDepthStep), aRowStep, aDepthStep, height, length, packedA);
    pack(b.from(left * bRowStep + start * bDepthStep), bRowStep, bDepthStep, width, length, packedB);
    for (let i = 0; i < height; i += STRIP) {
      const end = lowerOnly && top == left ? i + 1 : width;
      for (let j = 0; j < end; j += STRIP) {
        const stripA = packedA.from(i * length);
        const stripB = packedB.from(j * length);
        const block = corner.from(i * stride + j);
        if (i + STRIP <= height && j + STRIP <= width) multiplyStrips(stripA, stripB, length, alpha, block, stride);
        else
          multiplyAtEdge(
            stripA,
            stripB,
            length,
            alpha,
            block,
            stride,
            min(STRIP, height - i),
            min(STRIP, width - j),
            spare,
          );
      }
    }
  }
}
