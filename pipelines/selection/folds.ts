import type { Job } from '../job.js';

const FOLD_STREAM = 1;

export interface Fold {
  readonly training: Int32Array;
  readonly heldOut: Int32Array;
}

/** A seeded split of the rows into folds whose sizes differ by at most one. */
export async function splitIntoFolds({ engine, seed }: Job, rows: number, count: number): Promise<Fold[]> {
  const draws = await engine.draw(1, rows, { distribution: 'uniform', seed, stream: FOLD_STREAM });
  const keys = await engine.download(draws);
  engine.release(draws);
  const all = Int32Array.from(keys.keys());
  const foldOf = new Int32Array(rows);
  all.toSorted((a, b) => keys[a] - keys[b]).forEach((row, place) => (foldOf[row] = place % count));
  return Array.from({ length: count }, (_, fold) => ({
    training: all.filter((row) => foldOf[row] !== fold),
    heldOut: all.filter((row) => foldOf[row] === fold),
  }));
}
