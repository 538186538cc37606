import type { DeviceMatrix } from '../contract.js';
import { type Grid, newGrid } from '../cpu/linear/grid.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import { upload } from '../cpu/transfer.js';
import type { DeviceArray } from './arena.js';
import type { Positions, TensorDevice } from './ops.js';

/** Stands for Infinity, on which shaders cannot rely. */
export const HUGE = 1e20;

/** A job's device, and its workspace on the cpu device for float64 steps. */
export interface Context extends TensorDevice {
  readonly space: Workspace;
}

export function narrow(value: number): number {
  return Math.max(-HUGE, Math.min(HUGE, value));
}

export abstract class TensorMatrix implements DeviceMatrix {
  readonly rows: number;
  readonly columns: number;
  protected readonly context: Context;
  private copy: { readonly space: Workspace; readonly grid: Grid } | undefined;

  constructor(context: Context, [rows, columns]: readonly number[]) {
    this.context = context;
    this.rows = rows;
    this.columns = columns;
  }

  abstract onDevice(): Promise<DeviceArray>;
  abstract pick(positions: Positions): Promise<Float64Array>;
  /** The arrays that must stay for as long as this matrix does. */
  abstract arrays(): (DeviceArray | null)[];
  protected abstract copyTo(space: Workspace): Promise<Grid>;

  /** A float64 copy, which stays until `dropCopy`. */
  async onCpu(): Promise<Grid> {
    if (this.copy === undefined) {
      const space = this.context.space.child();
      this.copy = { space, grid: await this.copyTo(space) };
    }
    return this.copy.grid;
  }

  async download(): Promise<Float64Array> {
    return (
      this.copy?.grid.data.slice() ??
      this.context.space.scoped(async (space) => (await this.copyTo(space)).data.slice())
    );
  }

  dropCopy(): void {
    this.copy?.space.dispose();
  }
}

/** A result of the device. */
export class ResidentMatrix extends TensorMatrix {
  readonly array: DeviceArray;
  /** For data: false only if it is known to have none. */
  readonly hasHoles: boolean;

  constructor(context: Context, array: DeviceArray, hasHoles = true) {
    super(context, array.shape);
    this.array = array;
    this.hasHoles = hasHoles;
  }

  async onDevice(): Promise<DeviceArray> {
    return this.array;
  }

  async pick(positions: Positions): Promise<Float64Array> {
    return Float64Array.from(await readAt(this.context, this.array, positions));
  }

  arrays(): (DeviceArray | null)[] {
    return [this.array];
  }

  protected async copyTo(space: Workspace): Promise<Grid> {
    const grid = newGrid(space, this.rows, this.columns);
    grid.data.set(await this.context.ops.read(this.array));
    return grid;
  }
}

/** Rows on the host. They go up on first use, since ranks and moments each need their own encoding. */
export class HostMatrix extends TensorMatrix {
  readonly source: readonly Float64Array[];
  private array: DeviceArray | null = null;

  constructor(context: Context, rows: readonly Float64Array[]) {
    super(context, [rows.length, rows[0].length]);
    this.source = rows;
  }

  async onDevice(): Promise<DeviceArray> {
    if (this.array !== null) return this.array;
    const { arena, ops, space } = this.context;
    const values = new Float32Array(this.rows * this.columns);
    for (const [i, row] of this.source.entries()) {
      if (space.pace.isDue) await space.pace.pause();
      values.set(row.map(narrow), i * this.columns);
    }
    return (this.array = arena.keep(await ops.upload(values, [this.rows, this.columns])));
  }

  async pick(positions: Positions): Promise<Float64Array> {
    return Float64Array.from(positions, (at) => this.source[Math.floor(at / this.columns)][at % this.columns]);
  }

  arrays(): (DeviceArray | null)[] {
    return [this.array];
  }

  protected copyTo(space: Workspace): Promise<Grid> {
    return upload(space, this.source);
  }
}

/** Reads an array that is needed for nothing else. */
export function readResult({ arena, ops }: TensorDevice, make: () => Promise<DeviceArray>): Promise<Float32Array> {
  return arena.scoped(async () => ops.read(await make()));
}

export function readAt(device: TensorDevice, array: DeviceArray, positions: Positions): Promise<Float32Array> {
  return readResult(device, () => device.ops.pick(array, positions));
}

export function range(length: number): Int32Array {
  return Int32Array.from({ length }, (_, i) => i);
}
