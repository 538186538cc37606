import { pickValues } from '../../kernels/small-vectors.js';
import { type Job, STREAMS, drawUniform } from '../job.js';

export interface Fold {
  readonly training: Int32Array;
  readonly heldOut: Int32Array;
}

/** The rows in a seeded random order. */
async function shuffleRows(job: Job, rows: number, stream = STREAMS.folds): Promise<Int32Array> {
  const keys = await drawUniform(job, rows, stream);
  // The keys are uniform, so a bucket for each row leaves only a few swaps to the insertion sort.
  const starts = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) starts[Math.floor(keys[row] * rows) + 1]++;
  for (let bucket = 0; bucket < rows; bucket++) starts[bucket + 1] += starts[bucket];
  const order = new Int32Array(rows);
  for (let row = 0; row < rows; row++) order[starts[Math.floor(keys[row] * rows)]++] = row;
  for (let next = 1; next < rows; next++) {
    const row = order[next];
    let place = next;
    for (; place > 0 && keys[order[place - 1]] > keys[row]; place--) order[place] = order[place - 1];
    order[place] = row;
  }
  return order;
}

/** At most `count` rows, in random order. */
export async function sampleRows(job: Job, rows: number, count: number, stream?: number): Promise<Int32Array> {
  return (await shuffleRows(job, rows, stream)).subarray(0, count);
}

/** As many rows as there are, drawn with replacement. */
export async function bootstrapRows(job: Job, rows: number, stream: number): Promise<Int32Array> {
  return new Int32Array((await drawUniform(job, rows, stream)).map((pick) => pick * rows));
}

/** The finaliser of MurmurHash3. */
function scramble(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** The rows in an order that depends on their whole-number codes alone, and not on how rows or columns are arranged. */
export function orderByContent(rows: number, columns: Iterable<ArrayLike<number>>): Int32Array {
  const keys = new Int32Array(rows);
  for (const codes of columns) {
    let salt = 0;
    for (let row = 0; row < rows; row++) salt = (salt + scramble(codes[row] + 2)) | 0;
    for (let row = 0; row < rows; row++) keys[row] += scramble(salt + codes[row]);
  }
  return Int32Array.from(keys.keys()).toSorted((a, b) => keys[a] - keys[b]);
}

export interface Dealing {
  /** The order of the rows before they are shuffled. */
  readonly order?: Int32Array;
  /** Rows with close values here are spread over the parts. */
  readonly strata?: Float64Array;
  /** In place of `order`: adjacent rows with one value here are copies. They stay together, or they would confirm each other. */
  readonly origins?: Int32Array;
}

async function dealCopies(job: Job, count: number, origins: Int32Array, strata?: Float64Array): Promise<Int32Array[]> {
  const all = origins.map((_, row) => row);
  const firsts = all.filter((row) => origins[row] !== origins[row - 1]);
  return (await dealRows(job, firsts.length, count, { strata: strata && pickValues(strata, firsts) })).map((places) => {
    const dealt = new Set(places.map((place) => origins[firsts[place]]));
    return all.filter((row) => dealt.has(origins[row]));
  });
}

/** A seeded split of the rows into parts whose sizes, without copies, differ by at most one. Each is in ascending order. */
export async function dealRows(job: Job, rows: number, count: number, dealing: Dealing = {}): Promise<Int32Array[]> {
  const { strata, origins } = dealing;
  if (origins) return dealCopies(job, count, origins, strata);
  const shuffled = (await shuffleRows(job, rows)).map((place) => dealing.order?.[place] ?? place);
  const order = strata ? Array.from(shuffled).toSorted((a, b) => strata[a] - strata[b]) : shuffled;
  return Array.from({ length: count }, (_, part) =>
    new Int32Array(Math.ceil((rows - part) / count)).map((_zero, turn) => order[turn * count + part]).toSorted(),
  );
}

export async function splitIntoFolds(job: Job, rows: number, count: number, origins?: Int32Array): Promise<Fold[]> {
  const all = new Int32Array(rows).map((_, row) => row);
  return (await dealRows(job, rows, count, { origins })).map((heldOut) => {
    const isHeldOut = new Set(heldOut);
    return { training: all.filter((row) => !isHeldOut.has(row)), heldOut };
  });
}
