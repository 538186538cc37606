export interface MeanAndDeviation {
  readonly mean: number;
  /** With the divisor n. It is exactly 0 for a constant column. */
  readonly deviation: number;
}

/** Keeps the unit of a column of zeros positive. */
const LEAST_SIZE = 1e-300;

/** Of the cells that are not holes, which must be finite. Both are 0 if there are none. */
export function meanAndDeviation(cells: Float64Array): MeanAndDeviation {
  const seen = cells.filter((cell) => !Number.isNaN(cell));
  if (seen.length === 0) return { mean: 0, deviation: 0 };
  // In units near the largest cell no sum or square overflows, and a power of two divides without rounding.
  const largest = seen.reduce((most, cell) => Math.max(most, Math.abs(cell)), LEAST_SIZE);
  const unit = 2 ** (Math.ceil(Math.log2(largest)) - 1);
  // Measured from one of its cells, a constant column has no rounding in its mean.
  const origin = seen[0] / unit;
  const mean = origin + seen.reduce((sum, cell) => sum + (cell / unit - origin), 0) / seen.length;
  const variance = seen.reduce((sum, cell) => sum + (cell / unit - mean) ** 2, 0) / seen.length;
  return { mean: unit * mean, deviation: unit * Math.sqrt(variance) };
}
