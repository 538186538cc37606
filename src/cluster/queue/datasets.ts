// The datasets that a worker has fetched.
import type { Store } from './store.js';

const MOST_BYTES = 2 ** 30;

export class DatasetCache {
  private readonly store: Store;
  /** The one that was used last comes last. */
  private readonly entries = new Map<string, { bytes: Promise<Uint8Array | null>; length: number }>();

  constructor(store: Store) {
    this.store = store;
  }

  /** Null if Redis lacks it. */
  async get(hash: string): Promise<Uint8Array | null> {
    const entry = this.entries.get(hash) ?? { bytes: this.store.getDataset(hash), length: 0 };
    this.entries.delete(hash);
    const bytes = entry.bytes;
    this.entries.set(hash, entry);
    try {
      entry.length = (await bytes)?.length ?? 0;
    } finally {
      if (entry.length === 0) this.entries.delete(hash);
    }
    this.evictAllBut(hash);
    return bytes;
  }

  private evictAllBut(kept: string): void {
    let held = [...this.entries.values()].reduce((sum, { length }) => sum + length, 0);
    for (const [hash, { length }] of this.entries) {
      if (held <= MOST_BYTES) return;
      if (hash !== kept && this.entries.delete(hash)) held -= length;
    }
  }
}
