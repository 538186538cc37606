import type { Command } from 'commander';
import { METHODS } from '../../../pipelines/imputation/options.js';
import { addRunFlags, addTableFlags, choices, toNumber } from '../flags.js';
import { type ImputeFlags, refuseConflicts } from '../impute/flags.js';
import { imputeStream } from '../impute/stream.js';
import { imputeWhole } from '../impute/whole.js';

export function define(command: Command): void {
  addTableFlags(command)
    .optionsGroup('Model:')
    .option('--method <name>', choices(METHODS, "by the table's shape"))
    .option('--rank <count>', 'the factors of a low-rank model (default: chosen on held-out cells)', toNumber)
    .option('--shrink <weight>', 'of the identity in a full model (default: chosen on held-out cells)', toNumber)
    .option('--batch-size <rows>', 'of a mini-batch, or between the updates of a stream', toNumber)
    .option('--max-iterations <count>', 'of EM (default: 200)', toNumber)
    .option('--no-local', 'do not try a correction from the nearest rows')
    .option('--model <file>', 'use a saved model instead of fitting one')
    .optionsGroup('Uncertainty:')
    .option('--intervals [file]', "write each filled cell's interval and probabilities (default: OUT.intervals.csv)")
    .option('--coverage <share>', 'of the intervals (default: 0.95)', toNumber)
    .option('--draws <count>', 'also write so many multiple imputations: OUT.1.csv, OUT.2.csv, ...', toNumber)
    .option('--evaluate', 'hide some observed cells, and print how well they are filled')
    .option('--hide <share>', 'of the observed cells, for --evaluate (default: 0.1)', toNumber)
    .optionsGroup('Streaming:')
    .option('--stream', 'fill each row from the rows before it, as it comes')
    .option('--start-rows <count>', 'to wait for, which fix the types and labels (default: 200)', toNumber)
    .option('--window <count>', "the latest values that make a column's margin (default: 200)", toNumber)
    .option('--decay <weight>', 'of a value against the next newer one (default: 1)', toNumber)
    .option('--step <weight>', 'of a new batch in the correlations (default: 0.3)', toNumber)
    .option('--detect-changes', 'report changes in dependence on standard error')
    .option('--false-discovery-rate <share>', 'of those reports (default: 0.05)', toNumber);
  addRunFlags(command, 'the filled table (.csv, .tsv, .txt)', { writesSeveral: false })
    .option('--save <file>', 'write the model, as JSON')
    .action((file: string, flags: ImputeFlags) => {
      refuseConflicts(flags);
      return (flags.stream ? imputeStream : imputeWhole)(file, flags);
    });
}
