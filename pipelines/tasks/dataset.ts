// The data of tasks, as one block of bytes that is known by its hash. Checkpoints store that hash, so the layout is fixed:
// the length of a JSON header, the header, padding to a multiple of 8, and the arrays.
import { createHash } from 'node:crypto';

export interface Dataset<Facts = unknown> {
  readonly facts: Facts;
  readonly arrays: readonly Float64Array[];
}

export interface Packed {
  readonly hash: string;
  /** Over shared memory, so that threads need no copy. */
  readonly bytes: Uint8Array;
}

const LENGTH_BYTES = 4;
const startOfArrays = (headerBytes: number): number => 8 * Math.ceil((LENGTH_BYTES + headerBytes) / 8);

export function hashOf(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

export function packDataset({ facts, arrays }: Dataset): Packed {
  const lengths = arrays.map(({ length }) => length);
  const header = Buffer.from(JSON.stringify({ facts, lengths }));
  let offset = startOfArrays(header.length);
  const memory = new SharedArrayBuffer(lengths.reduce((sum, length) => sum + 8 * length, offset));
  const bytes = new Uint8Array(memory);
  new DataView(memory).setUint32(0, header.length, true);
  bytes.set(header, LENGTH_BYTES);
  for (const array of arrays) {
    const copy = new Float64Array(memory, offset, array.length);
    // NaN has many bit patterns, and the hash must see one.
    for (let i = 0; i < array.length; i++) copy[i] = Number.isNaN(array[i]) ? NaN : array[i];
    offset += copy.byteLength;
  }
  return { hash: hashOf(bytes), bytes };
}

/** The arrays are views of the bytes, and must stay as they are. */
export function unpackDataset({ buffer }: Uint8Array): Dataset {
  const headerBytes = new DataView(buffer).getUint32(0, true);
  const header = Buffer.from(buffer, LENGTH_BYTES, headerBytes).toString();
  const { facts, lengths } = JSON.parse(header) as { facts: unknown; lengths: number[] };
  let end = startOfArrays(headerBytes);
  return { facts, arrays: lengths.map((length) => new Float64Array(buffer, (end += 8 * length) - 8 * length, length)) };
}
