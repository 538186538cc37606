// A file or a stream as bytes, decompressed if need be, and known by how they start.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DataError, LimitError } from '../../../kernels/errors.js';
import { unlessAborted } from '../../../kernels/pace.js';
import type { Remark } from '../../../pipelines/data/table.js';
import { explainFileError } from '../file-errors.js';
import type { ReadSettings } from './options.js';

export type Source = string | URL | AsyncIterable<Uint8Array | string>;
type Bytes = AsyncIterable<Uint8Array>;

export interface Input {
  /** The path in lower case and without .gz, or '' for a stream. */
  readonly name: string;
  /** The first few bytes. */
  readonly start: Buffer;
  readonly bytes: Bytes;
  /** How much of a file has been read, or null for a stream. */
  share(): number | null;
  /** The readers add their guesses here. */
  readonly remarks: Remark[];
}

const START_BYTES = 8;
const GZIP = Buffer.of(0x1f, 0x8b);
/** Tables of zeros shrink a few hundred times, and gzip at most 1,030 times. */
const INFLATION = { mostBytes: 2 ** 33, mostRatio: 900, freeBytes: 2 ** 26 };

async function peek(source: Bytes): Promise<Pick<Input, 'start' | 'bytes'>> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < START_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  const start = Buffer.from(head.subarray(0, START_BYTES));
  async function* whole(): Bytes {
    try {
      yield head;
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { start, bytes: whole() };
}

async function* inflate(compressed: Bytes): Bytes {
  const gunzip = createGunzip({ chunkSize: 2 ** 18 });
  let size = 0;
  // A failure of the pipeline reaches this loop through the last stream.
  for await (const chunk of pipeline(compressed, gunzip, () => {})) {
    size += chunk.length;
    if (
      size >
      Math.min(INFLATION.mostBytes, Math.max(INFLATION.freeBytes, INFLATION.mostRatio * gunzip.bytesWritten + 2 ** 20))
    ) {
      const limit = `A gzip file may unpack to 8 GB, and to ${INFLATION.mostRatio} times its size.`;
      throw new LimitError('too-large', `${limit} Unpack it yourself, or use a part of it.`);
    }
    yield chunk;
  }
}

async function open(source: Source, { signal, onProgress }: ReadSettings): Promise<Input> {
  signal?.throwIfAborted();
  const isPath = typeof source === 'string' || source instanceof URL;
  const size = isPath ? (await stat(source)).size : 0;
  let read = 0;
  const share = (): number | null => (size > 0 ? Math.min(1, read / size) : null);
  async function* watch(chunks: AsyncIterable<Uint8Array | string>, isStored: boolean): Bytes {
    for await (const chunk of chunks) {
      if (isStored) read += chunk.length;
      onProgress?.({ stage: 'reading', share: share() });
      signal?.throwIfAborted();
      yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    }
  }
  const stored = await peek(watch(isPath ? createReadStream(source, { highWaterMark: 2 ** 16 }) : source, true));
  const plain = stored.start.indexOf(GZIP) === 0 ? await peek(watch(inflate(stored.bytes), false)) : stored;
  return { ...plain, name: isPath ? String(source).toLowerCase().replace(/\.gz$/, '') : '', share, remarks: [] };
}

/** Runs `read` on the source's bytes, and explains a failure of the system. */
export async function withInput<Result>(
  source: Source,
  settings: ReadSettings,
  read: (input: Input) => Promise<Result>,
): Promise<Result> {
  const isPath = typeof source === 'string' || source instanceof URL;
  if (!isPath && typeof source?.[Symbol.asyncIterator] !== 'function') {
    const remedy = 'Data in memory can go straight to the other functions.';
    throw new DataError('bad-data', `readTable takes a path or a stream. ${remedy}`);
  }
  try {
    // A stream may stall, and then no chunk comes at which to notice the abort.
    return await unlessAborted(open(source, settings).then(read), settings.signal);
  } catch (error) {
    throw explainFileError(error, 'read', isPath ? String(source) : 'the stream');
  }
}

/** `kind` names such a file at the start of a sentence. */
export async function wholeBytes({ bytes, share }: Input, kind: string, megabytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size / (share() ?? 1) > megabytes * 2 ** 20)
      throw new LimitError(
        'too-large',
        `${kind} may have ${megabytes} MB. Save the table as CSV, or use a part of it.`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A library's own complaint about a file becomes a DataError. */
export async function unlessDamaged<Result>(kind: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof DataError || error instanceof LimitError) throw error;
    const cause = String((error as Error).message)
      .split('\n')[0]
      .slice(0, 200)
      .replace(/\.$/, '');
    throw new DataError('damaged-file', `Cannot read the file as ${kind}: ${cause}. Save it again, or as CSV.`);
  }
}
