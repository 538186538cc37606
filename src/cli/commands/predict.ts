import type { Command } from 'commander';
import { OptionError } from '../../../kernels/errors.js';
import type { Reported } from '../../../pipelines/job.js';
import { RULES } from '../../../pipelines/prediction/classifier.js';
import { SIDES } from '../../../pipelines/projection/canonical.js';
import { readModel } from '../../io/model-files.js';
import type { Content } from '../../views/view.js';
import { type TableFlags, analyse } from '../analyse.js';
import { FILE_HELP, addRunFlags, addFileFlags, choices, toList, toNumber } from '../flags.js';
import { type ApplyOptions, applyModel } from '../models/rows.js';
import { TABULAR, checkOutputs, inFormats, presentRows } from '../output.js';

export function define(command: Command): void {
  command.argument('<model>', 'saved by fit, components or canonical').argument('<file>', FILE_HELP);
  addFileFlags(command)
    .optionsGroup('Prediction:')
    .option('--keep <a,b>', 'columns to copy beside the predictions (default: row labels and identifiers)', toList)
    .option('--rule <name>', `how a classifier averages over ties and holes: ${choices(RULES, 'linear')}`)
    .option('--draws <count>', 'for each row, in the Monte Carlo rule (default: 100)', toNumber)
    .option('--coverage <share>', "of a regression's intervals (default: 0.95)", toNumber)
    .option('--block <name>', `the block to score, for canonical pairs: ${choices(SIDES, 'left')}`);
  addRunFlags(command, 'the predictions or scores (.csv, .tsv)').action(
    async (path: string, file: string, flags: TableFlags & ApplyOptions) => {
      await checkOutputs(inFormats(TABULAR, flags.out), [path, file]);
      const model = await readModel(path);
      if (model.kind === 'imputer' || model.kind === 'stream-imputer')
        throw new OptionError('wrong-model', `${path} holds an imputer. Give it to sklar impute as \`model\`.`);
      const content = await analyse<ApplyOptions, Content & Reported>(
        file,
        flags,
        (table, options) => applyModel(model, table, options),
        'keep-inner',
      );
      await presentRows(content, content, flags);
    },
  );
}
