import type { Command } from 'commander';
import { listDevices } from '../../../kernels/availability.js';
import { type OutputFlags, asLines, checkOutputs, present, recordRows } from '../output.js';
import { alignColumns } from '../terminal-text.js';

async function run(flags: OutputFlags): Promise<void> {
  await checkOutputs([flags.out]);
  const devices = await listDevices();
  const rows = devices.map(({ name, usable, detail }) => [name, usable ? 'yes' : 'no', detail]);
  await present(
    { warnings: [] },
    {
      document: () => ({ devices }),
      rows: () => recordRows(devices, ['name', 'usable', 'detail']),
      summary: () => asLines(alignColumns([['device', 'usable', 'detail'], ...rows], 'lll')),
    },
    flags,
  );
}

export function define(command: Command): void {
  command
    .option('--json', 'print one JSON document')
    .option('--out <file>', 'write the list to .csv, .tsv or .json')
    .action(run);
}
