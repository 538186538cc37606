// The observed cells of some rows, without their holes.

/** The cells of row i lie from starts[i] up to starts[i + 1], in the order of their columns. */
export interface Entries {
  readonly rows: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** Columns of values, with NaN for holes. */
export type Cells = readonly Float64Array[];

/** A chunk of rows has about so many latent values, which bounds the memory of its results. */
const VALUES_PER_CHUNK = 2 ** 19;

export function rowRange(first: number, end: number): Int32Array {
  return new Int32Array(end - first).map((_, i) => first + i);
}

export function* chunksOf(rows: number, valuesPerRow: number): Generator<Int32Array> {
  const height = Math.ceil(VALUES_PER_CHUNK / valuesPerRow);
  for (let first = 0; first < rows; first += height) yield rowRange(first, Math.min(rows, first + height));
}

export function readEntries(cells: Cells, rows: Int32Array = rowRange(0, cells[0].length)): Entries {
  const starts = new Int32Array(rows.length + 1);
  for (const column of cells) for (let i = 0; i < rows.length; i++) if (!Number.isNaN(column[rows[i]])) starts[i + 1]++;
  for (let i = 0; i < rows.length; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const [columns, values] = [new Int32Array(starts[rows.length]), new Float64Array(starts[rows.length])];
  cells.forEach((column, j) => {
    for (let i = 0; i < rows.length; i++) {
      if (Number.isNaN(column[rows[i]])) continue;
      columns[next[i]] = j;
      values[next[i]++] = column[rows[i]];
    }
  });
  return { rows: rows.length, starts, columns, values };
}

export function emptyEntries(rows: number): Entries {
  return { rows, starts: new Int32Array(rows + 1), columns: new Int32Array(), values: new Float64Array() };
}

/** `rows` must be consecutive. */
export function sliceEntries({ starts, columns, values }: Entries, rows: Int32Array): Entries {
  const [from, to] = [starts[rows[0]], starts[rows[0] + rows.length]];
  return {
    rows: rows.length,
    starts: starts.slice(rows[0], rows[0] + rows.length + 1).map((start) => start - from),
    columns: columns.subarray(from, to),
    values: values.subarray(from, to),
  };
}

export function filterEntries(entries: Entries, keeps: (cell: number) => boolean): Entries {
  const starts = new Int32Array(entries.rows + 1);
  const [columns, values] = [entries.columns.slice(), entries.values.slice()];
  for (let row = 0, kept = 0; row < entries.rows; row++) {
    for (let cell = entries.starts[row]; cell < entries.starts[row + 1]; cell++) {
      if (!keeps(cell)) continue;
      columns[kept] = columns[cell];
      values[kept++] = values[cell];
    }
    starts[row + 1] = kept;
  }
  const count = starts[entries.rows];
  return { rows: entries.rows, starts, columns: columns.subarray(0, count), values: values.subarray(0, count) };
}
