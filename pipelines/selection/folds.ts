import { type Job, STREAMS, drawUniform } from '../job.js';

export interface Fold {
  readonly training: Int32Array;
  readonly heldOut: Int32Array;
}

/** A seeded split of the rows into folds whose sizes differ by at most one. */
export async function splitIntoFolds(job: Job, rows: number, count: number): Promise<Fold[]> {
  const keys = await drawUniform(job, rows, STREAMS.folds);
  const all = Int32Array.from(keys.keys());
  const foldOf = new Int32Array(rows);
  all.toSorted((a, b) => keys[a] - keys[b]).forEach((row, place) => (foldOf[row] = place % count));
  return Array.from({ length: count }, (_, fold) => ({
    training: all.filter((row) => foldOf[row] !== fold),
    heldOut: all.filter((row) => foldOf[row] === fold),
  }));
}
