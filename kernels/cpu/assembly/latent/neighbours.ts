// What the Gaussian model leaves unexplained in a row's missing coordinates, among the rows nearest to it.
import { dot } from '../vectors';
import { Doubles, Ints } from '../views';
import { Boxes } from './boxes';
import { Strip, arrange, eliminate, placeStrip, stripBytes } from './strip';

const GROUP = 16;
/** A neighbour's weight is (edge / (distance + SOFTENING * edge))^3, with the farthest one's distance as the edge. */
const SOFTENING = 0.03;

@unmanaged
export class Neighbourhood {
  rows: i32;
  count: i32;
  /** Float32, in groups of 16 rows: coordinate after coordinate. Rows that fill the last group are far away. */
  groups: usize;
  /** The precision matrix times each row. */
  gradients: Doubles;
  /** One byte each. */
  seen: usize;
}

function addSquare(sum: v128, address: usize, value: v128): v128 {
  const difference = f32x4.sub(v128.load(address), value);
  return f32x4.add(sum, f32x4.mul(difference, difference));
}

function insert(distances: Doubles, nearest: Ints, count: i32, distance: f64, row: i32): void {
  let place = count - 1;
  for (; place > 0 && distances[place - 1] > distance; place--) {
    distances[place] = distances[place - 1];
    nearest[place] = nearest[place - 1];
  }
  distances[place] = distance;
  nearest[place] = row;
}

/** `query` has a byte offset into a group and a float32 value for each of `known` coordinates. */
function findNearest(near: Neighbourhood, size: i32, query: Ints, known: i32, distances: Doubles, nearest: Ints): void {
  const count = near.count;
  const lanes = changetype<usize>(query.from(2 * known));
  for (let k = 0; k < count; k++) distances[k] = Infinity;
  let edge = f32x4.splat(Infinity);
  for (let first = 0; first < near.rows; first += GROUP) {
    const group = near.groups + usize(4 * first * size);
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let k = 0; k < known; k++) {
      const address = group + usize(query[2 * k]);
      const value = v128.load32_splat(changetype<usize>(query.from(2 * k)), 4);
      a = addSquare(a, address, value);
      b = addSquare(b, address + 16, value);
      c = addSquare(c, address + 32, value);
      d = addSquare(d, address + 48, value);
    }
    let closer = i32x4.bitmask(f32x4.lt(a, edge)) | (i32x4.bitmask(f32x4.lt(b, edge)) << 4);
    closer |= (i32x4.bitmask(f32x4.lt(c, edge)) << 8) | (i32x4.bitmask(f32x4.lt(d, edge)) << 12);
    if (closer == 0) continue;
    v128.store(lanes, a);
    v128.store(lanes, b, 16);
    v128.store(lanes, c, 32);
    v128.store(lanes, d, 48);
    for (; closer != 0; closer &= closer - 1) {
      const distance = f64(load<f32>(lanes + 4 * ctz(closer)));
      if (distance < distances[count - 1]) insert(distances, nearest, count, distance, first + ctz(closer));
    }
    edge = f32x4.splat(f32(distances[count - 1]));
  }
}

/** A row's residual in the block, given its other coordinates, is C times that part of its gradient. */
function addResidual(strip: Strip, near: Neighbourhood, row: i32, weight: f64, sums: Doubles, weights: Doubles): void {
  const start = row * strip.size;
  for (let i = 0; i < strip.height; i++) strip.down[i] = near.gradients[start + strip.order[i]];
  for (let i = 0; i < strip.height; i++) {
    const j = strip.order[i];
    if (load<u8>(near.seen + start + j) == 0) continue;
    sums[j] += weight * dot(strip.row(i), strip.down, strip.height);
    weights[j] += weight;
  }
}

export function neighbourBytes(size: i32, count: i32): i32 {
  return stripBytes(size) + 12 * count + 8 * size + 4 * GROUP;
}

/** `sums` and `weights` must start at 0. */
export function neighboursTask(
  task: i32,
  scratch: usize,
  boxes: Boxes,
  mean: Doubles,
  precision: Doubles,
  means: Doubles,
  near: Neighbourhood,
  rowsPerTask: i32,
  rows: i32,
  sums: Doubles,
  weights: Doubles,
): void {
  const size = boxes.size;
  const strip = placeStrip(scratch, size, precision);
  const distances = changetype<Doubles>(scratch + stripBytes(size));
  const nearest = changetype<Ints>(distances.from(near.count));
  const query = nearest.from(near.count);
  for (let row = task * rowsPerTask; row < min(rows, (task + 1) * rowsPerTask); row++) {
    arrange(strip, boxes, row, mean, false);
    if (strip.height == 0 || strip.height == size) continue;
    strip.width = strip.height;
    eliminate(strip, changetype<Doubles>(0));
    let known = 0;
    for (let j = 0, missing = 0; j < size; j++) {
      if (missing < strip.height && strip.order[missing] == j) {
        missing++;
        continue;
      }
      query[2 * known] = 4 * GROUP * j;
      query[2 * known++ + 1] = reinterpret<i32>(f32(means[row * size + j] - mean[j]));
    }
    findNearest(near, size, query, known, distances, nearest);
    const edge = distances[near.count - 1] + 1e-6;
    for (let k = 0; k < near.count; k++) {
      const closeness = edge / (distances[k] + 1e-6 + SOFTENING * edge);
      const weight = closeness * closeness * closeness;
      addResidual(strip, near, nearest[k], weight, sums.from(row * size), weights.from(row * size));
    }
  }
}
