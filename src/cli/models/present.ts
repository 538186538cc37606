// Saves a fitted model, and shows it.
import type { Command } from 'commander';
import { writeModel } from '../../io/model-files.js';
import { type FittedModel, viewModel } from '../../views/models.js';
import type { TableFlags } from '../analyse.js';
import { addRunFlags, toNumber } from '../flags.js';
import { type OutputFlags, presentView } from '../output.js';

export interface ModelFlags extends TableFlags {
  readonly save?: string;
}

export function addModelFlags(command: Command): Command {
  command
    .optionsGroup('Validation:')
    .option('--folds <count>', 'of the cross-validation, from 3 to 10 (default: 5)', toNumber);
  return addRunFlags(command, 'the weights (.csv, .tsv), their plot (.svg)').option(
    '--save <file>',
    'write the model as JSON, for sklar predict',
  );
}

export async function presentModel(model: FittedModel, save: string | undefined, flags: OutputFlags): Promise<void> {
  if (save !== undefined) await writeModel(save, model);
  await presentView(model, { ...viewModel(model), document: () => ({ ...model }) }, flags);
}
