import type { Command } from 'commander';
import { type DescribeOptions, describeTable } from '../../../pipelines/data/describe.js';
import type { Table } from '../../../pipelines/data/table.js';
import { viewDescription } from '../../views/tables.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addRunFlags, addTableFlags } from '../flags.js';
import { PLOTTED, checkOutputs, inFormats, presentView } from '../output.js';

export function define(command: Command): void {
  addRunFlags(addTableFlags(command), 'a row for each column (.csv, .tsv), a plot of the holes (.svg)').action(
    async (file: string, flags: TableFlags & DescribeOptions) => {
      await checkOutputs(inFormats(PLOTTED, flags.out), [file]);
      const { result, table } = await analyse(file, flags, async (read: Table, options: DescribeOptions) => ({
        table: read,
        result: await describeTable(read, options),
      }));
      await presentView(result, viewDescription(result, table), flags);
    },
  );
}
