// For the host's bookkeeping on vectors with one entry a variable.

export function dot(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < first.length; i++) sum += first[i] * second[i];
  return sum;
}

/** base + factor * other, as a new vector. */
export function plus(base: Float64Array, factor: number, other: Float64Array): Float64Array {
  const sum = new Float64Array(base.length);
  for (let i = 0; i < base.length; i++) sum[i] = base[i] + factor * other[i];
  return sum;
}
