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
import { type StrongestPairsOptions, strongestPairs } from '../../../pipelines/tiled/strongest-pairs.js';
import { viewCorrelation } from '../../views/correlation.js';
import { viewEllipticity } from '../../views/ellipticity.js';
import { viewStrongestPairs } from '../../views/strongest-pairs.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addCorrelationFlags, addRunFlags, addTableFlags, toNumber } from '../flags.js';
import { PLOTTED, TABULAR, checkOutputs, inFormats, presentView } from '../output.js';

type Flags = TableFlags & CorrelationOptions & EllipticityOptions & Pick<StrongestPairsOptions, 'top' | 'above'>;

async function listPairs(file: string, flags: Flags): Promise<void> {
  refuseUnused(flags, [...REPAIR_OPTIONS, 'quantile', 'trim'], 'with `top` or `above`, which list pointwise estimates');
  await checkOutputs(inFormats(TABULAR, flags.out), [file]);
  const result = await analyse(file, flags as TableFlags & StrongestPairsOptions, strongestPairs);
  await presentView(result, viewStrongestPairs(result), flags);
}

async function correlate(file: string, flags: Flags): Promise<void> {
  refuseUnused(flags, ['alpha'], 'without `testEllipticity`');
  if ((flags.top ?? flags.above) !== undefined) return listPairs(file, flags);
  await checkOutputs(inFormats(PLOTTED, flags.out), [file]);
  const result = await analyse<CorrelationOptions, CorrelationResult>(file, flags, latentCorrelation);
  await presentView(result, viewCorrelation(result), flags);
}

async function test(file: string, flags: Flags): Promise<void> {
  refuseUnused(flags, [...ESTIMATE_OPTIONS, ...REPAIR_OPTIONS, 'top', 'above'], 'with `testEllipticity`');
  await checkOutputs(inFormats(TABULAR, flags.out), [file]);
  const result = await analyse<EllipticityOptions, EllipticityTest>(file, flags, testEllipticity);
  await presentView(result, viewEllipticity(result), flags);
}

export function define(command: Command): void {
  addCorrelationFlags(addTableFlags(command))
    .optionsGroup('Wide tables:')
    .option('--top <count>', 'list only so many of the strongest pairs, and never hold the whole matrix', toNumber)
    .option('--above <correlation>', 'likewise, the pairs that are stronger than this', toNumber)
    .optionsGroup('Ellipticity:')
    .option(
      '--test-ellipticity',
      'instead of correlating, test whether the pairs suit gmad and gqne, and screen the columns',
    )
    .option('--alpha <level>', 'the chance of rejecting any pair when all are elliptical (default: 0.05)', toNumber);
  addRunFlags(command, 'the matrix, the pairs or the screening (.csv, .tsv), the heat map (.svg)');
  command.action((file: string, { testEllipticity: isTest, ...flags }: Flags & { testEllipticity?: boolean }) =>
    (isTest ? test : correlate)(file, flags),
  );
}
