import type { Command } from 'commander';
import {
  type CorrelationOptions,
  type CorrelationResult,
  latentCorrelation,
} from '../../../pipelines/correlation/correlate.js';
import { viewCorrelation } from '../../views/correlation.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addCorrelationFlags, addRunFlags, addTableFlags } from '../flags.js';
import { PLOTTED, checkOutputs, inFormats, presentView } from '../output.js';

export function define(command: Command): void {
  addRunFlags(addCorrelationFlags(addTableFlags(command)), 'the matrix (.csv, .tsv), its heat map (.svg)');
  command.action(async (file: string, flags: TableFlags & CorrelationOptions) => {
    await checkOutputs(inFormats(PLOTTED, flags.out), [file]);
    const result = await analyse<CorrelationOptions, CorrelationResult>(file, flags, latentCorrelation);
    await presentView(result, viewCorrelation(result), flags);
  });
}
