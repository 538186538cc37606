import { basename } from 'node:path';
import type { Command } from 'commander';
import type { Table } from '../../../pipelines/data/table.js';
import type { GraphOptions } from '../../../pipelines/graph/graph-options.js';
import { withoutPasswords } from '../../../pipelines/wording.js';
import { buildReport } from '../../report/create.js';
import { viewReport } from '../../views/report.js';
import { analyse } from '../analyse.js';
import { addDeviceFlags, toPaths } from '../flags.js';
import { type GraphFlags, addGraphFlags, toGraphOptions } from '../graph-flags.js';
import { checkOutputs, inFormats, present } from '../output.js';
import { addTaskFlags } from '../task-flags.js';
import { forTerminal } from '../terminal-text.js';

function shellWord(word: string): string {
  return /^[\w./,=:+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

async function run(file: string, { title, ...flags }: GraphFlags & { title?: string }): Promise<void> {
  await checkOutputs(inFormats(['html'], flags.out), [file, flags.penaltyWeights]);
  const origin = {
    recipe: ['sklar', ...process.argv.slice(2)].map(withoutPasswords).map(shellWord).join(' '),
    reword: forTerminal,
  };
  const { flags: graphFlags, cluster } = await toGraphOptions(flags);
  const report = await analyse(file, graphFlags, (table: Table, options: GraphOptions) =>
    buildReport(table, { ...options, title: title ?? (file === '-' ? undefined : basename(file)) }, cluster, origin),
  );
  await present(report, viewReport(report), () => [report.html], flags);
}

export function define(command: Command): void {
  addDeviceFlags(addTaskFlags(addGraphFlags(command), { hasShards: false }))
    .optionsGroup('Output:')
    .requiredOption('--out <file>', 'the page, ending in .html', toPaths)
    .option('--title <text>', "of the page (default: the file's name)")
    .option('--quiet', 'no progress or warnings on standard error')
    .action(run);
}
