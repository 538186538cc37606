// For the host's bookkeeping on vectors with one entry a variable.

export function dot(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < first.length; i++) sum += first[i] * second[i];
  return sum;
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** base + factor * other, as a new vector. */
export function plus(base: Float64Array, factor: number, other: Float64Array): Float64Array {
  const sum = new Float64Array(base.length);
  for (let i = 0; i < base.length; i++) sum[i] = base[i] + factor * other[i];
  return sum;
}

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function scaled(vector: Float64Array, factor: number): Float64Array {
  const result = new Float64Array(vector.length);
  for (let i = 0; i < vector.length; i++) result[i] = factor * vector[i] + 0;
  return result;
}

/** A zero vector stays as it is. */
export function normalised(vector: Float64Array, squaredNorm = dot(vector, vector)): Float64Array {
  return squaredNorm > 0 ? scaled(vector, 1 / Math.sqrt(squaredNorm)) : vector;
}

/** Of values that are not negative. */
export function largestOf(values: Float64Array | Int32Array): number {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, value);
  return largest;
}

/** A tie goes to the earlier place. */
export function placeOfGreatest(values: ArrayLike<number>): number {
  let best = 0;
  for (let place = 1; place < values.length; place++) if (values[place] > values[best]) best = place;
  return best;
}

/** The entry of greatest magnitude, with its sign. */
export function extremeOf(vector: Float64Array): number {
  let extreme = 0;
  for (let i = 0; i < vector.length; i++) if (Math.abs(vector[i]) > Math.abs(extreme)) extreme = vector[i];
  return extreme;
}

export function pickValues(values: Float64Array, rows: Int32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}
