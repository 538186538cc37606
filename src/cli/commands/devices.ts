import type { Command } from 'commander';
import { listDevices } from '../../../kernels/availability.js';
import { alignColumns } from '../../../pipelines/display/plain-text.js';
import { recordRows } from '../../io/formats.js';
import { toPaths } from '../flags.js';
import { type OutputFlags, TABULAR, checkOutputs, inFormats, presentView } from '../output.js';

async function run(flags: OutputFlags): Promise<void> {
  await checkOutputs(inFormats(TABULAR, flags.out));
  const devices = await listDevices();
  const rows = devices.map(({ name, usable, detail }) => [name, usable ? 'yes' : 'no', detail]);
  await presentView(
    { warnings: [] },
    {
      document: () => ({ devices }),
      rows: () => recordRows(devices, ['name', 'usable', 'detail']),
      summary: () => alignColumns([['device', 'usable', 'detail'], ...rows], 'lll'),
    },
    flags,
  );
}

export function define(command: Command): void {
  command
    .option('--json', 'print one JSON document')
    .option('--out <file>', 'write the list to .csv, .tsv or .json', toPaths)
    .action(run);
}
