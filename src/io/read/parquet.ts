import { parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { LimitError } from '../../../kernels/errors.js';
import type { NamedColumns } from '../../../pipelines/data/frames.js';
import { checkSize } from '../../../pipelines/data/table.js';
import { type Input, unlessDamaged, wholeBytes } from './input.js';

const MOST_MEGABYTES = 2000;

export async function readParquet(input: Input): Promise<NamedColumns> {
  const file = new Uint8Array(await wholeBytes(input, 'A Parquet file', MOST_MEGABYTES)).buffer;
  return unlessDamaged('Parquet', async () => {
    const metadata = parquetMetadata(file);
    const names = parquetSchema(metadata).children.map(({ element }) => element.name);
    const rows = Number(metadata.num_rows);
    checkSize(rows, names.length);
    if (
      metadata.row_groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0) >
      2 * MOST_MEGABYTES * 2 ** 20
    )
      throw new LimitError('too-large', `A Parquet file may unpack to ${2 * MOST_MEGABYTES} MB. Use a part of it.`);
    const lists = new Map(names.map((name) => [name, Array.from<unknown>({ length: rows })]));
    await parquetRead({
      file,
      metadata,
      compressors,
      onChunk({ columnName, columnData, rowStart }) {
        const list = lists.get(columnName)!;
        for (let row = 0; row < columnData.length; row++) list[rowStart + row] = columnData[row];
      },
    });
    return { names, lists: names.map((name) => lists.get(name)!) };
  });
}
