import type { Command } from 'commander';
import { type ComponentOptions, type Components, fitComponents } from '../../../pipelines/projection/components.js';
import { COMPONENT_METHODS } from '../../../pipelines/projection/methods.js';
import { MODEL_CORRELATIONS } from '../../../pipelines/scores/scatter.js';
import { analyse } from '../analyse.js';
import { addEstimateFlags, addTableFlags, choices, toNumber } from '../flags.js';
import { type ModelFlags, addModelFlags, presentModel } from '../models/present.js';
import { applyModel } from '../models/rows.js';
import { PLOTTED, TABULAR, checkOutputs, inFormats, writeIfNamed } from '../output.js';

export function define(command: Command): void {
  addTableFlags(command)
    .optionsGroup('Model:')
    .option('--components <count>', 'how many to find (default: 2)', toNumber)
    .option('--method <name>', choices(Object.keys(COMPONENT_METHODS), 'truncated-power'))
    .option('--nonzeros <count>', 'in a component, for truncated-power (default: chosen on held-out rows)', toNumber)
    .option('--bound <sum>', 'of its absolute weights, for pmd (default: the same)', toNumber)
    .option('--lambda <share>', 'the penalty, from 0 to 1, for elastic-net and fantope (default: the same)', toNumber);
  addEstimateFlags(command, MODEL_CORRELATIONS, 'latent');
  addModelFlags(command)
    .option('--scores-out <file>', "write each row's scores")
    .action(
      async (file: string, { save, scoresOut, ...flags }: ModelFlags & ComponentOptions & { scoresOut?: string }) => {
        await checkOutputs([...inFormats(PLOTTED, flags.out), ...inFormats(TABULAR, scoresOut), save], [file]);
        const model = await analyse<ComponentOptions, Components>(
          file,
          flags,
          async (table, options) => {
            const fitted = await fitComponents(table, options);
            const { device, threads, seed, onProgress } = options;
            if (scoresOut !== undefined)
              await writeIfNamed(
                scoresOut,
                await applyModel(fitted, table, { device, threads, seed, onProgress }),
                flags,
              );
            return fitted;
          },
          scoresOut === undefined ? 'skip' : 'keep-inner',
        );
        await presentModel(model, save, flags);
      },
    );
}
