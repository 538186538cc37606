// The data frames of Arquero, Arrow and Polars as columns. They are known by their methods, so none is a dependency.

export interface NamedColumns {
  readonly names: readonly string[];
  readonly lists: readonly ArrayLike<unknown>[];
  /** For each ordered category, its labels from low to high. */
  readonly orders?: readonly (readonly string[] | null)[];
}

interface ArqueroFrame {
  columnNames(): string[];
  array(name: string): ArrayLike<unknown>;
}

interface ArrowFrame {
  readonly schema: { readonly fields: readonly { name: string; type: ArrowType }[] };
  getChildAt(position: number): Iterable<unknown> & { readonly data: readonly { dictionary?: Iterable<unknown> }[] };
}

interface ArrowType {
  readonly typeId: number;
  readonly scale?: number;
  /** Arrow's own library has the first name, and Flechette the second. */
  readonly isOrdered?: boolean;
  readonly ordered?: boolean;
}

interface PolarsFrame {
  getColumns(): { readonly name: string; toArray(): ArrayLike<unknown> }[];
}

const ARROW_TYPES = { decimal: 7, date: 8, timestamp: 10 };

function hasMethods(data: object, ...names: string[]): boolean {
  return names.every((name) => typeof (data as Record<string, unknown>)[name] === 'function');
}

/** Arrow gives dates as plain numbers, and decimals as unscaled lists of words. */
function fromArrowCell(cell: unknown, { typeId, scale = 0 }: ArrowType): unknown {
  if (cell === null) return null;
  if (typeId === ARROW_TYPES.date || typeId === ARROW_TYPES.timestamp) return new Date(cell as number);
  return typeId === ARROW_TYPES.decimal && typeof cell === 'object' ? Number(`${cell}e${-scale}`) : cell;
}

/** Null for any other data. */
export function frameColumns(data: unknown): NamedColumns | null {
  if (typeof data !== 'object' || data === null) return null;
  if (hasMethods(data, 'columnNames', 'array')) {
    const names = (data as ArqueroFrame).columnNames();
    return { names, lists: names.map((name) => (data as ArqueroFrame).array(name)) };
  }
  if (hasMethods(data, 'getColumns', 'lazy')) {
    const series = (data as PolarsFrame).getColumns();
    return { names: series.map(({ name }) => name), lists: series.map((each) => each.toArray()) };
  }
  if (!hasMethods(data, 'getChildAt') || !('schema' in data)) return null;
  const { fields } = (data as ArrowFrame).schema;
  return {
    names: fields.map(({ name }) => name),
    orders: fields.map(({ type }, j) =>
      (type.isOrdered ?? type.ordered)
        ? Array.from((data as ArrowFrame).getChildAt(j).data.at(-1)?.dictionary ?? [], String)
        : null,
    ),
    lists: fields.map(({ type }, j) =>
      Array.from((data as ArrowFrame).getChildAt(j), (cell) => fromArrowCell(cell, type)),
    ),
  };
}
