// Where a job's cells come from: a table on the host, or a caller's tensor that stays on its device.
import type { Borrowed, DeviceMatrix } from '../../kernels/contract.js';
import type { Job, Outline } from '../job.js';
import type { ColumnSettings } from './column-options.js';
import { looksLikeMatrix } from './square-matrix.js';
import { type Column, Table, checkSize, numericColumn } from './table.js';
import { type TensorLike, isTensor, numberedNames, toTable } from './to-table.js';

/** The cells of the columns in use. */
export interface Cells {
  readonly n: number;
  /** With a row for each column. The caller releases it. */
  toDevice(): Promise<DeviceMatrix>;
  toHost(): Promise<readonly Float64Array[]>;
  hasInfinity(column: number): boolean;
  isCounter(column: number): boolean;
  looksLikeMatrix(): boolean;
}

export interface OpenSource {
  /** To choose and screen columns from. For a tensor it holds only each column's extremes, which is enough for that. */
  readonly table: Table;
  cellsOf(columns: readonly Column[]): Cells;
}

export interface Source {
  readonly n: number;
  readonly outline: Outline;
  open(job: Job): Promise<OpenSource>;
}

export function hasInfinity(values: ArrayLike<number>): boolean {
  for (let row = 0; row < values.length; row++) if (Math.abs(values[row]) === Infinity) return true;
  return false;
}

export function isCounter(values: Float64Array): boolean {
  return Number.isInteger(values[0]) && values.every((value, row) => value === values[0] + row);
}

export function hostCells({ engine }: Job, values: readonly Float64Array[]): Cells {
  return {
    n: values[0].length,
    toDevice: () => engine.upload(values),
    toHost: async () => values,
    hasInfinity: (column) => hasInfinity(values[column]),
    isCounter: (column) => isCounter(values[column]),
    looksLikeMatrix: () => looksLikeMatrix(values),
  };
}

function openTable(job: Job, table: Table): OpenSource {
  return {
    table,
    cellsOf: (columns) =>
      hostCells(
        job,
        columns.map(({ values }) => values),
      ),
  };
}

function openBorrowed({ surveys, select }: Borrowed, n: number, download: () => Promise<Table>): OpenSource {
  const names = numberedNames(surveys.length);
  const positionOf = new Map(names.map((name, position) => [name, position]));
  function cellsOf(columns: readonly Column[]): Cells {
    const positions = columns.map(({ name }) => positionOf.get(name)!);
    return {
      n,
      toDevice: () => select(positions),
      toHost: () => download().then((table) => positions.map((position) => table.columns[position].values)),
      hasInfinity: (column) => hasInfinity(columns[column].values),
      isCounter: (column) => surveys[positions[column]].isCounter,
      looksLikeMatrix: () => false,
    };
  }
  return {
    table: new Table(surveys.map(({ range }, j) => numericColumn(names[j], Float64Array.from(range)))),
    cellsOf,
  };
}

/** `levels` recodes cells, and a square may be a matrix given by mistake. Both need the cells on the host. */
function canStay(data: unknown, { levels }: ColumnSettings): data is TensorLike {
  if (!isTensor(data) || data.dtype !== 'float32' || data.isDisposed || Object.keys(levels).length > 0) return false;
  const { shape } = data;
  return shape.length === 2 && shape[0] !== shape[1] && !shape.includes(0);
}

export async function toSource(
  data: unknown,
  settings: ColumnSettings & { readonly signal: AbortSignal | undefined },
): Promise<Source> {
  const workloadOf = (observations: number, columns: number): Outline['workload'] => ({
    observations,
    variables: settings.columns?.length ?? columns - (settings.drop?.length ?? 0),
  });
  let downloaded: Promise<Table> | undefined;
  const download = (): Promise<Table> => (downloaded ??= toTable(data, settings.signal));
  if (!canStay(data, settings)) {
    const table = await download();
    return {
      n: table.n,
      outline: { workload: workloadOf(table.n, table.names.length) },
      open: async (job) => openTable(job, table),
    };
  }
  const [n, columns] = data.shape;
  checkSize(n, columns);
  async function open(job: Job): Promise<OpenSource> {
    const borrowed = await job.engine.borrow(data as TensorLike);
    return borrowed ? openBorrowed(borrowed, n, download) : openTable(job, await download());
  }
  return { n, outline: { workload: workloadOf(n, columns), tensor: data }, open };
}
