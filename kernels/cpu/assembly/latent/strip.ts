// One row's linear algebra. Its coordinates are a block B that is integrated out, moving ones G, and fixed ones. With
// the precision matrix P, the strip is [C | K], where C is the inverse of P_BB and K = C P_BG. Its cost is |B|^2 |G|.
import { addProduct, dot } from '../vectors';
import { Doubles, Ints, isGiven } from '../views';
import { Boxes, LONE } from './boxes';

const BLOCK = 0;
const MOVING = 1;
const FIXED = 2;
const HEADER_BYTES = 64;

@unmanaged
export class Strip {
  size: i32;
  precision: Doubles;
  /** |B| and |B| + |G|. */
  height: i32;
  width: i32;
  /** The width, rounded up to whole steps of `addOuter`. */
  stride: i32;
  /** The coordinate of each column of the strip, and the column of each coordinate. */
  order: Ints;
  columns: Ints;
  /** The cell of each coordinate, or -1. */
  cells: Ints;
  /** Of all coordinates, about the model's mean. Those of the block are its conditional mean. */
  values: Doubles;
  /** Work vectors, as long as a row and as a column of the strip. */
  across: Doubles;
  down: Doubles;
  entries: Doubles;
  /** Free for the caller: four vectors, then a square. */
  spare: Doubles;

  @inline
  row(i: i32): Doubles {
    return this.entries.from(i * this.stride);
  }
}

export function stripBytes(size: i32): i32 {
  return HEADER_BYTES + 8 * (size + 4) * (9 + 2 * size);
}

export function placeStrip(scratch: usize, size: i32, precision: Doubles): Strip {
  const strip = changetype<Strip>(scratch);
  strip.size = size;
  strip.precision = precision;
  strip.order = changetype<Ints>(scratch + HEADER_BYTES);
  strip.columns = strip.order.from(size);
  strip.cells = strip.columns.from(size);
  strip.values = changetype<Doubles>(strip.order).from(2 * size);
  strip.down = strip.values.from(size);
  strip.across = strip.down.from(size);
  strip.entries = strip.across.from(size + 4);
  strip.spare = strip.entries.from(size * (size + 4));
  return strip;
}

/** Sorts a row's coordinates and gives them first values. Unless `solvesJoint`, the block is just the missing ones. */
export function arrange(strip: Strip, boxes: Boxes, row: i32, mean: Doubles, solvesJoint: bool): void {
  const size = strip.size;
  const parts = strip.columns;
  const values = strip.values;
  for (let j = 0; j < size; j++) {
    parts[j] = BLOCK;
    strip.cells[j] = -1;
    values[j] = 0;
  }
  for (let cell = boxes.starts[row]; cell < boxes.starts[row + 1]; cell++) {
    const j = boxes.coordinates[cell];
    const link = boxes.links[cell];
    strip.cells[j] = cell;
    if (solvesJoint && link != LONE) continue;
    parts[j] = boxes.isPoint(cell) ? FIXED : MOVING;
    values[j] = boxes.firstValue(cell) - mean[j];
    if (link < 0) continue;
    parts[link] = MOVING;
    values[link] = 0.5 - mean[link];
  }
  let width = 0;
  for (let j = 0; j < size; j++) if (parts[j] == BLOCK) strip.order[width++] = j;
  strip.height = width;
  for (let j = 0; j < size; j++) if (parts[j] == MOVING) strip.order[width++] = j;
  strip.width = width;
  for (let c = 0; c < width; c++) strip.columns[strip.order[c]] = c;
}

/** Adds down[i] * across[c] to every entry. Four columns stay in registers for all rows. */
export function addOuter(strip: Strip): void {
  const stride = strip.stride;
  const height = strip.height;
  const down = strip.down;
  for (let c = 0; c < stride; c += 4) {
    const front = strip.across.pair(c);
    const back = strip.across.pair(c + 2);
    let target = strip.entries.from(c);
    for (let i = 0; i < height; i++, target = target.from(stride)) {
      const factor = down.splat(i);
      target.setPair(0, addProduct(target.pair(0), factor, front));
      target.setPair(2, addProduct(target.pair(2), factor, back));
    }
  }
}

/** Gauss-Jordan elimination. If `root` is given, it gets an upper triangle F with F F' = C, one column after another. */
export function eliminate(strip: Strip, root: Doubles): void {
  const height = strip.height;
  const width = strip.width;
  const stride = (strip.stride = (width + 3) & ~3);
  const down = strip.down;
  for (let i = 0; i < height; i++) {
    const source = strip.precision.from(strip.order[i] * strip.size);
    const row = strip.row(i);
    for (let c = 0; c < width; c++) row[c] = source[strip.order[c]];
    for (let c = width; c < stride; c++) row[c] = 0;
  }
  for (let k = 0; k < height; k++) {
    const pivotRow = strip.row(k);
    const variance = 1 / pivotRow[k];
    for (let i = 0; i < height; i++) {
      down[i] = -strip.row(i)[k];
      strip.row(i)[k] = 0;
    }
    down[k] = pivotRow[k] = 1;
    for (let c = 0; c < stride; c += 2) {
      strip.across.setPair(c, f64x2.mul(pivotRow.pair(c), f64x2.splat(variance)));
      pivotRow.setPair(c, f64x2.splat(0));
    }
    addOuter(strip);
    if (isGiven(root)) for (let i = 0; i <= k; i++) root[k * height + i] = Math.sqrt(variance) * down[i];
  }
}

/** Moves the block from 0 to its conditional mean. */
export function centreBlock(strip: Strip): void {
  const size = strip.size;
  const height = strip.height;
  for (let i = 0; i < height; i++) strip.down[i] = dot(strip.precision.from(strip.order[i] * size), strip.values, size);
  for (let i = 0; i < height; i++) strip.values[strip.order[i]] = -dot(strip.row(i), strip.down, height);
}

/** Of a moving column, given the other moving and fixed ones. */
export function conditionalVariance(strip: Strip, column: i32): f64 {
  const j = strip.order[column];
  const links = strip.precision.from(j * strip.size);
  let precision = links[j];
  for (let i = 0; i < strip.height; i++) precision -= links[strip.order[i]] * strip.row(i)[column];
  return 1 / precision;
}

export function conditionalMean(strip: Strip, column: i32, variance: f64): f64 {
  const j = strip.order[column];
  return strip.values[j] - variance * dot(strip.precision.from(j * strip.size), strip.values, strip.size);
}

/** Gives a moving column a new value. The block follows. */
export function move(strip: Strip, column: i32, value: f64): void {
  const values = strip.values;
  const step = value - values[strip.order[column]];
  values[strip.order[column]] = value;
  for (let i = 0; i < strip.height; i++) values[strip.order[i]] -= step * strip.row(i)[column];
}
