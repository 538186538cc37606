import type { Command } from 'commander';
import { DEFAULT_TRIM } from '../../../pipelines/correlation/scatter.js';
import { MODEL_CORRELATIONS } from '../../../pipelines/scores/scatter.js';
import { choices, toNumber } from '../flags.js';

/** `fallback` says what `--correlation` is without the flag. */
export function addScatterFlags(command: Command, fallback: string): Command {
  return command
    .optionsGroup('Correlation:')
    .option('--correlation <name>', choices(MODEL_CORRELATIONS, fallback))
    .option(
      '--quantile <share>',
      'that measures scales for gmad and gqne: 0.1 to 0.9, or auto (default: auto)',
      (text) => (text === 'auto' ? text : toNumber(text)),
    )
    .option('--trim <share>', `of each pair's products that trimmed drops (default: ${DEFAULT_TRIM})`, toNumber);
}
