import { WrapperMatrix1D } from 'ml-matrix';

/** A square ml-matrix matrix that knows the names of its rows and columns. */
export class LabelledMatrix extends WrapperMatrix1D {
  readonly names: readonly string[];
  /** The entries, row after row. */
  declare readonly data: Float64Array;

  constructor(names: readonly string[], data: Float64Array) {
    super(data, { rows: names.length });
    this.names = names;
  }
}

/** Views of the rows of a row-major matrix. */
export function rowsOf(data: Float64Array, rows: number): Float64Array[] {
  const columns = data.length / rows;
  return Array.from({ length: rows }, (_, row) => data.subarray(row * columns, (row + 1) * columns));
}
