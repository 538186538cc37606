// From bytes, compressed or not, to chunks of text whose lines end in \n.
import { pipeline } from 'node:stream';
import { TextDecoder } from 'node:util';
import { createGunzip } from 'node:zlib';
import { DataError } from '../../kernels/errors.js';

const GZIP_MAGIC = 0x1f8b;
const ENCODING_BY_MARK = new Map([
  [0xfffe, 'utf-16le'],
  [0xfeff, 'utf-16be'],
]);

type Bytes = AsyncIterable<Uint8Array>;

/** The first two bytes as one number, and the whole stream again. */
async function peek(source: AsyncIterable<Uint8Array | string>): Promise<[number, Bytes]> {
  const iterator = source[Symbol.asyncIterator]();
  const next = async (): Promise<Uint8Array | null> => {
    const { done, value } = await iterator.next();
    if (done) return null;
    return typeof value === 'string' ? Buffer.from(value) : value;
  };
  let head = Buffer.alloc(0);
  while (head.length < 2) {
    const chunk = await next();
    if (chunk === null) break;
    head = Buffer.concat([head, chunk]);
  }
  async function* whole(): Bytes {
    try {
      for (let chunk: Uint8Array | null = head; chunk !== null; chunk = await next()) yield chunk;
    } finally {
      await iterator.return?.();
    }
  }
  return [head.length < 2 ? 0 : head.readUInt16BE(), whole()];
}

function decode(decoder: TextDecoder, bytes?: Uint8Array): string {
  try {
    const text = decoder.decode(bytes, { stream: bytes !== undefined });
    if (!text.includes('\0')) return text;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  throw new DataError('not-text', 'The file is not UTF-8 text. Save it as CSV in the UTF-8 encoding.');
}

export async function* textChunks(source: AsyncIterable<Uint8Array | string>): AsyncGenerator<string> {
  let [start, bytes] = await peek(source);
  // A failure of the pipeline reaches the loop below through the last stream.
  if (start === GZIP_MAGIC)
    [start, bytes] = await peek(pipeline(bytes, createGunzip({ chunkSize: 2 ** 18 }), () => {}));
  const decoder = new TextDecoder(ENCODING_BY_MARK.get(start) ?? 'utf-8', { fatal: true });
  let endedInReturn = false;
  for await (const chunk of bytes) {
    const text = decode(decoder, chunk);
    if (text === '') continue;
    const rest = endedInReturn && text.startsWith('\n') ? text.slice(1) : text;
    endedInReturn = text.endsWith('\r');
    yield rest.includes('\r') ? rest.replaceAll(/\r\n?/g, '\n') : rest;
  }
  yield decode(decoder);
}
