// The estimate of a job's memory, which is made before the job starts.

/** A value, its rank form, and its packed forms or scores. */
export const BYTES_PER_CELL = 28;

/** For the data and `squares` matrices of all pairs. */
export function bytesFor(variables: number, observations: number, squares: number): number {
  return BYTES_PER_CELL * variables * observations + 8 * squares * variables ** 2;
}

export function gigabytes(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(1)} GB`;
}
