// An LZ4 frame. lz4js reads its blocks, but its own frame reader garbles those that have checksums, as Polars's do.
import lz4 from 'lz4js';

const MAGIC = 0x18_4d_22_04;
const FLAGS = { blockChecksum: 0x10, contentSize: 0x08 };
const IS_STORED = 2 ** 31;

export function decompressLz4Frame(packed: Uint8Array, size: number): Uint8Array {
  const frame = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  if (frame.readUInt32LE(0) !== MAGIC) throw new Error('a buffer is not in the LZ4 format');
  const [flags, plain] = [frame[4], new Uint8Array(size)];
  let [at, written] = [flags & FLAGS.contentSize ? 15 : 7, 0];
  for (let header = frame.readUInt32LE(at); header !== 0; header = frame.readUInt32LE(at)) {
    const block = frame.subarray(at + 4, at + 4 + (header % IS_STORED));
    if (header >= IS_STORED) plain.set(block, written);
    written =
      header >= IS_STORED ? written + block.length : lz4.decompressBlock(block, plain, 0, block.length, written);
    at += 4 + block.length + (flags & FLAGS.blockChecksum ? 4 : 0);
  }
  if (written !== size) throw new Error('a buffer does not unpack to its stated size');
  return plain;
}
