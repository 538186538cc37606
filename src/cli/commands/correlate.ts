import type { Command } from 'commander';
import {
  type CorrelationOptions,
  type CorrelationResult,
  latentCorrelation,
} from '../../../pipelines/correlation/correlate.js';
import {
  type EllipticityOptions,
  type EllipticityTest,
  testEllipticity,
} from '../../../pipelines/correlation/ellipticity.js';
import { ESTIMATE_OPTIONS, REPAIR_OPTIONS } from '../../../pipelines/correlation/options.js';
import { refuseUnused } from '../../../pipelines/options.js';
import { viewCorrelation } from '../../views/correlation.js';
import { viewEllipticity } from '../../views/ellipticity.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addCorrelationFlags, addRunFlags, addTableFlags, toNumber } from '../flags.js';
import { PLOTTED, TABULAR, checkOutputs, inFormats, presentView } from '../output.js';

type Flags = TableFlags & CorrelationOptions & EllipticityOptions;

async function correlate(file: string, flags: Flags): Promise<void> {
  refuseUnused(flags, ['alpha'], 'without `testEllipticity`');
  await checkOutputs(inFormats(PLOTTED, flags.out), [file]);
  const result = await analyse<CorrelationOptions, CorrelationResult>(file, flags, latentCorrelation);
  await presentView(result, viewCorrelation(result), flags);
}

async function test(file: string, flags: Flags): Promise<void> {
  refuseUnused(flags, [...ESTIMATE_OPTIONS, ...REPAIR_OPTIONS], 'with `testEllipticity`');
  await checkOutputs(inFormats(TABULAR, flags.out), [file]);
  const result = await analyse<EllipticityOptions, EllipticityTest>(file, flags, testEllipticity);
  await presentView(result, viewEllipticity(result), flags);
}

export function define(command: Command): void {
  addCorrelationFlags(addTableFlags(command))
    .optionsGroup('Ellipticity:')
    .option(
      '--test-ellipticity',
      'instead of correlating, test whether the pairs suit gmad and gqne, and screen the columns',
    )
    .option('--alpha <level>', 'the chance of rejecting any pair when all are elliptical (default: 0.05)', toNumber);
  addRunFlags(command, 'the matrix or the screening (.csv, .tsv), the heat map (.svg)');
  command.action((file: string, { testEllipticity: isTest, ...flags }: Flags & { testEllipticity?: boolean }) =>
    (isTest ? test : correlate)(file, flags),
  );
}
