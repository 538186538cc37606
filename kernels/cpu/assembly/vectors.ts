// The vector operations that the other kernels are built from.
import { Doubles, Ints } from './views';

export function sumLanes(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

export function sumQuarters(lanes: v128): i32 {
  const halves = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** sum + a b in each lane. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function dot(first: Doubles, second: Doubles, length: i32): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    even = addProduct(even, first.pair(i), second.pair(i));
    odd = addProduct(odd, first.from(i).pair(2), second.from(i).pair(2));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; i < length; i++) sum += first[i] * second[i];
  return sum;
}

/** target += factor * source */
export function addScaled(target: Doubles, factor: f64, source: Doubles, length: i32): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const to = target.from(i);
    const from = source.from(i);
    to.setPair(0, addProduct(to.pair(0), factors, from.pair(0)));
    to.setPair(2, addProduct(to.pair(2), factors, from.pair(2)));
  }
  for (; i < length; i++) target[i] += factor * source[i];
}

export function scale(values: Doubles, factor: f64, length: i32): void {
  for (let i = 0; i < length; i++) values[i] *= factor;
}

/** Applies the plane rotation (cosine, sine) to two vectors. */
export function rotate(first: Doubles, second: Doubles, cosine: f64, sine: f64, length: i32): void {
  for (let i = 0; i < length; i++) {
    const kept = first[i];
    first[i] = cosine * kept + sine * second[i];
    second[i] = cosine * second[i] - sine * kept;
  }
}

/** The sum of weights[t] * values[indices[t]]. */
export function sparseDot(weights: Doubles, indices: Ints, count: i32, values: Doubles): f64 {
  let sum = 0.0;
  for (let t = 0; t < count; t++) sum += weights[t] * values[indices[t]];
  return sum;
}

/** target = the sum of weights[t] * (row rows[t] of a square matrix). Four rows a pass spare loads of the target. */
export function combineRows(
  target: Doubles,
  matrix: Doubles,
  size: i32,
  rows: Ints,
  weights: Doubles,
  count: i32,
): void {
  target.clear(size);
  let t = 0;
  for (; t + 4 <= count; t += 4) {
    const row0 = matrix.from(rows[t] * size);
    const row1 = matrix.from(rows[t + 1] * size);
    const row2 = matrix.from(rows[t + 2] * size);
    const row3 = matrix.from(rows[t + 3] * size);
    const weight0 = weights.splat(t);
    const weight1 = weights.splat(t + 1);
    const weight2 = weights.splat(t + 2);
    const weight3 = weights.splat(t + 3);
    let i = 0;
    for (; i + 2 <= size; i += 2) {
      const front = addProduct(f64x2.mul(weight0, row0.pair(i)), weight1, row1.pair(i));
      const back = addProduct(f64x2.mul(weight2, row2.pair(i)), weight3, row3.pair(i));
      target.setPair(i, f64x2.add(target.pair(i), f64x2.add(front, back)));
    }
    if (i < size) {
      target[i] +=
        weights[t] * row0[i] + weights[t + 1] * row1[i] + weights[t + 2] * row2[i] + weights[t + 3] * row3[i];
    }
  }
  for (; t < count; t++) addScaled(target, weights[t], matrix.from(rows[t] * size), size);
}
