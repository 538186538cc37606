// The minimum triangle-free graph (Lu and Liu). Pairs are visited from the strongest down, and one is kept unless both
// of its variables were already visited together with a third, whether or not those two pairs were kept.
import type { Pairs } from './contract.js';
import { pairsOfKeys } from './pairs.js';

/** A sort cannot be interrupted, so the pairs are sorted a bucket of strengths at a time. */
const BUCKETS = 2 ** 14;

export interface Search {
  /** Of all pairs, from 0 to 1. Only the entries above the diagonal are read, and a pair with 0 is never visited. */
  readonly strengths: Float64Array;
  readonly size: number;
  /** The keys of the pairs that may have no edge. */
  readonly forbidden: ReadonlySet<number>;
}

/** The keys of the pairs in each bucket, with the strongest bucket first. */
function* bucketsOf({ strengths, size }: Search): Generator<Int32Array> {
  const ends = new Int32Array(BUCKETS + 2);
  const bucketOf = (key: number): number => Math.floor(BUCKETS * (1 - Math.min(strengths[key], 1)));
  function forEachPair(visit: (key: number) => void): void {
    for (let j = 0; j < size; j++)
      for (let key = j * (size + 1) + 1; key < (j + 1) * size; key++) if (strengths[key] > 0) visit(key);
  }
  forEachPair((key) => ends[bucketOf(key) + 1]++);
  for (let bucket = 0; bucket <= BUCKETS; bucket++) ends[bucket + 1] += ends[bucket];
  const keys = new Int32Array(ends[BUCKETS + 1]);
  forEachPair((key) => (keys[ends[bucketOf(key)]++] = key));
  for (let bucket = 0, start = 0; bucket <= BUCKETS; start = ends[bucket++])
    if (ends[bucket] > start) yield keys.subarray(start, ends[bucket]);
}

/** For each variable, the bit set of those with which it has been visited. */
class Visits {
  private readonly words: number;
  private readonly bits: Int32Array;

  constructor(size: number) {
    this.words = Math.ceil(size / 32);
    this.bits = new Int32Array(size * this.words);
  }

  add(j: number, k: number): void {
    this.bits[j * this.words + (k >> 5)] |= 1 << k;
    this.bits[k * this.words + (j >> 5)] |= 1 << j;
  }

  haveThirdInCommon(j: number, k: number): boolean {
    const { bits, words } = this;
    for (let word = 0; word < words; word++) if ((bits[j * words + word] & bits[k * words + word]) !== 0) return true;
    return false;
  }
}

/**
 * Ties go by the order of the keys. A forbidden pair counts as visited only if a third variable explains it: so to
 * forbid a pair that has no edge changes nothing, and to forbid an edge frees the pairs that it would have explained.
 * `breathe` is called now and then with the finished share.
 */
export async function triangleFreeGraph(search: Search, breathe: (share: number) => Promise<void>): Promise<Pairs> {
  const { strengths, size, forbidden } = search;
  const visits = new Visits(size);
  const kept: number[] = [];
  for (const bucket of bucketsOf(search)) {
    await breathe(bucket.byteOffset / bucket.buffer.byteLength);
    for (const key of bucket.toSorted((a, b) => strengths[b] - strengths[a] || a - b)) {
      const j = Math.floor(key / size);
      const k = key - j * size;
      if (!visits.haveThirdInCommon(j, k)) {
        if (forbidden.has(key)) continue;
        kept.push(key);
      }
      visits.add(j, k);
    }
  }
  return pairsOfKeys(kept, size);
}
