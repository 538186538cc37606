// The M-step of the full model, and the scales that the data leave open.
import type { Moments } from '../../kernels/latent.js';
import { scaleBothSides } from '../../kernels/small-matrices.js';
import type { CodedColumn, Coding } from '../margins/coding.js';
import type { FullCopula } from './copula.js';

/** Keeps the matrix definite for copies of a column, and its inverse within the digits of float32. */
export const LEAST_SHRINK = 1e-4;

/** The maximiser for these rows, blended into `last` with the weight `step`. */
export function maximise(last: FullCopula, { sums, products }: Moments, rows: number, step = 1): FullCopula {
  const size = sums.length;
  const moves = sums.map((sum) => (step * sum) / rows);
  const covariance = last.covariance.map(
    (entry, at) => (1 - step) * entry + (step * products[at]) / rows - moves[Math.floor(at / size)] * moves[at % size],
  );
  return { mean: last.mean.map((mean, j) => mean + moves[j]), covariance };
}

/** The point about which a column's coordinates can be stretched without changing its boxes, or null if none is. */
export function anchorOf({ scale, values, type }: CodedColumn): number | null {
  if (scale === null) return 0;
  if (values.length !== 2 || type === 'continuous') return null;
  const bounds = new Float64Array(2);
  scale.place(values[0], bounds);
  return bounds[0] === -Infinity ? bounds[1] : null;
}

/** Gives the anchored columns a mean variance of 1, then moves the weight `shrink` to the identity, for all coordinates or for each. */
export function settle(
  { columns, size }: Coding,
  copula: FullCopula,
  shrink: number | Float64Array,
  anchorFor = anchorOf,
): FullCopula {
  const mean = copula.mean.slice();
  const stretches = new Float64Array(size).fill(1);
  for (const column of columns) {
    const anchor = anchorFor(column);
    if (anchor === null) continue;
    const { first, width } = column;
    let trace = 0;
    for (let j = first; j < first + width; j++) trace += copula.covariance[j * (size + 1)];
    stretches.fill(Math.sqrt(width / trace), first, first + width);
    // Only the differences between classes are seen, so their common level would drift for ever.
    const level = column.classes
      ? mean.subarray(first, first + width).reduce((sum, each) => sum + each) / width
      : anchor;
    for (let j = first; j < first + width; j++) mean[j] = anchor + stretches[j] * (mean[j] - level);
  }
  const shrinks = typeof shrink === 'number' ? stretches.map(() => shrink) : shrink;
  const covariance = scaleBothSides(
    copula.covariance,
    stretches.map((stretch, j) => stretch * Math.sqrt(1 - shrinks[j])),
  );
  shrinks.forEach((weight, j) => (covariance[j * (size + 1)] += weight));
  return { mean, covariance };
}
