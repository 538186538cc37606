import type { Command } from 'commander';
import { refuseUnused } from '../../../pipelines/options.js';
import { type Canonical, type CanonicalOptions, fitCanonical } from '../../../pipelines/projection/canonical.js';
import { SELECTIONS } from '../../../pipelines/projection/canonical-pairs.js';
import { readSource } from '../../io/read/read-table.js';
import { analyse, readOptions } from '../analyse.js';
import { addTableFlags, choices, toList, toNumber } from '../flags.js';
import { type ModelFlags, addModelFlags, presentModel } from '../models/present.js';
import { scoreBothBlocks } from '../models/rows.js';
import { PLOTTED, TABULAR, checkOutputs, inFormats, writeIfNamed } from '../output.js';

type CanonicalFlags = ModelFlags & CanonicalOptions & { readonly scoresOut?: string };

export function define(command: Command): void {
  addTableFlags(command, { choosesColumns: false })
    .argument('[second]', 'a file with the same rows, which holds the right block')
    .optionsGroup('Model:')
    .option('--left <a,b>', 'the columns of one block (default: those not in the other)', toList)
    .option('--right <a,b>', 'the columns of the other block (default: the same)', toList)
    .option('--pairs <count>', 'how many to find (default: 1)', toNumber)
    .option('--select <name>', `how to choose the penalties: ${choices(SELECTIONS, 'cv')}`)
    .option('--lambda <penalty>', 'one penalty for both blocks; 0 gives the classical analysis', toNumber);
  addModelFlags(command)
    .option('--scores-out <file>', "write each row's scores")
    .action(async (file: string, second: string | undefined, { save, scoresOut, ...flags }: CanonicalFlags) => {
      if (second !== undefined) refuseUnused(flags, ['right'], 'with a second file');
      await checkOutputs([...inFormats(PLOTTED, flags.out), ...inFormats(TABULAR, scoresOut), save], [file, second]);
      const model = await analyse<CanonicalOptions, Canonical>(
        file,
        flags,
        async (table, options) => {
          const other = second === undefined ? null : await readSource(second, readOptions(flags), 'keep-inner');
          const fitted = await fitCanonical(table, other ? { ...options, right: other } : options);
          if (scoresOut === undefined) return fitted;
          const { device, threads, seed } = options;
          await writeIfNamed(
            scoresOut,
            await scoreBothBlocks(fitted, table, other ?? table, { device, threads, seed }),
            flags,
          );
          return fitted;
        },
        'keep-inner',
      );
      await presentModel(model, save, flags);
    });
}
