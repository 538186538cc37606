import type { Workspace } from './runtime/workspace.js';

/** Ties each result of an engine to the workspace that holds it. A workspace is freed with its last handle. */
export class Handles {
  private readonly root: Workspace;
  private readonly owners = new Map<unknown, Workspace>();

  constructor(root: Workspace) {
    this.root = root;
  }

  makeNow<Handle>(build: (space: Workspace) => Handle): Handle {
    const space = this.root.child();
    const handle = build(space);
    this.owners.set(handle, space);
    return handle;
  }

  async make<Handle>(build: (space: Workspace) => Promise<Handle>): Promise<Handle> {
    const space = this.root.child();
    const handle = await build(space);
    if (handle === null) space.dispose();
    else this.owners.set(handle, space);
    return handle;
  }

  /** For a result whose matrices are released one by one. */
  async makeParts<Result extends object>(build: (space: Workspace) => Promise<Result>): Promise<Result> {
    const space = this.root.child();
    const result = await build(space);
    for (const part of Object.values(result)) if (part?.rows !== undefined) this.owners.set(part, space);
    return result;
  }

  release(handle: unknown): void {
    const space = this.owners.get(handle);
    this.owners.delete(handle);
    if (![...this.owners.values()].includes(space!)) space?.dispose();
  }
}
