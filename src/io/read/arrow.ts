// Arrow files and streams, also known as Feather.
import { CompressionType, getCompressionCodec, setCompressionCodec, tableFromIPC } from '@uwdata/flechette';
import { decompressZstd } from 'hyparquet-compressors';
import { LimitError } from '../../../kernels/errors.js';
import { type NamedColumns, frameColumns } from '../../../pipelines/data/frames.js';
import { checkSize } from '../../../pipelines/data/table.js';
import { type Input, unlessDamaged, wholeBytes } from './input.js';
import { decompressLz4Frame } from './lz4.js';

const MOST_MEGABYTES = 2000;

const DECODERS = [
  [CompressionType.LZ4_FRAME, decompressLz4Frame],
  [CompressionType.ZSTD, (bytes: Uint8Array, size: number) => decompressZstd(bytes, new Uint8Array(size))],
] as const;

/** The codecs are the library's global state, so the caller's own are put back. */
function parse(bytes: Uint8Array): ReturnType<typeof tableFromIPC> {
  const earlier = DECODERS.map(([type]) => getCompressionCodec(type));
  let unpacked = 0;
  for (const [type, decode] of DECODERS) {
    setCompressionCodec(type, {
      encode: (plain) => plain,
      decode(packed, size) {
        unpacked += size;
        if (unpacked <= MOST_MEGABYTES * 2 ** 20) return decode(packed, size);
        throw new LimitError('too-large', `An Arrow file may unpack to ${MOST_MEGABYTES} MB. Use a part of it.`);
      },
    });
  }
  try {
    return tableFromIPC(bytes, { useBigInt: true });
  } finally {
    DECODERS.forEach(([type], k) => setCompressionCodec(type, earlier[k]!));
  }
}

export async function readArrow(input: Input): Promise<NamedColumns> {
  // A copy starts its own buffer, as the columns' views need.
  const bytes = new Uint8Array(await wholeBytes(input, 'An Arrow file', MOST_MEGABYTES));
  return unlessDamaged('Arrow', async () => {
    const table = parse(bytes);
    checkSize(table.numRows, table.numCols);
    return frameColumns(table)!;
  });
}
