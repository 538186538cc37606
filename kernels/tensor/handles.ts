import type { Workspace } from '../cpu/runtime/workspace.js';
import type { Arena } from './arena.js';
import { TensorMatrix } from './matrix.js';

interface Holding {
  /** For a handle that is not a matrix. */
  readonly arrays?: unknown;
  readonly space?: Workspace;
}

/** Ties each result of the engine to its memory. An array that two results share is freed with the second. */
export class Handles {
  private readonly arena: Arena;
  private readonly holdings = new Map<unknown, Holding>();

  constructor(arena: Arena) {
    this.arena = arena;
  }

  add<Handle>(handle: Handle, holding: Holding = {}): Handle {
    this.holdings.set(handle, holding);
    return handle;
  }

  release(handle: unknown): void {
    const arrays = this.arraysOf(handle);
    this.holdings.get(handle)?.space?.dispose();
    this.holdings.delete(handle);
    if (handle instanceof TensorMatrix) handle.dropCopy();
    this.arena.free(
      arrays,
      Array.from(this.holdings.keys(), (other) => this.arraysOf(other)),
    );
  }

  private arraysOf(handle: unknown): unknown {
    return handle instanceof TensorMatrix ? handle.arrays() : this.holdings.get(handle)?.arrays;
  }
}
