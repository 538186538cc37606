import type { Command } from 'commander';
import { type CountOptions, fitCountCopula } from '../../../pipelines/counts/count-copula.js';
import type { Table } from '../../../pipelines/data/table.js';
import { type DensityOptions, fitDensity } from '../../../pipelines/density/forest-density.js';
import { oneOf, parseOptions, refuseUnused } from '../../../pipelines/options.js';
import { CLASSIFIER_METHODS, type ClassifierOptions, fitClassifier } from '../../../pipelines/prediction/classifier.js';
import { latentPlan, withTarget } from '../../../pipelines/prediction/fit.js';
import {
  REGRESSION_METHODS,
  type RegressionOptions,
  fitRegression,
  refuseOtherRegressions,
} from '../../../pipelines/prediction/regression.js';
import { PENALTIES } from '../../../pipelines/prediction/scout.js';
import { holdsClasses } from '../../../pipelines/prediction/target.js';
import { MODEL_CORRELATIONS } from '../../../pipelines/scores/scatter.js';
import type { FittedModel } from '../../views/models.js';
import { analyse } from '../analyse.js';
import { addEstimateFlags, addTableFlags, choices, toNumber } from '../flags.js';
import { FOREST_FORM_HELP, addForestFlags } from '../method-flags.js';
import { type ModelFlags, addModelFlags, presentModel } from '../models/present.js';
import { PLOTTED, checkOutputs, inFormats } from '../output.js';

type FitOptions = Omit<RegressionOptions, 'method'> & CountOptions & DensityOptions & { readonly method?: string };

const METHODS = [...CLASSIFIER_METHODS, ...REGRESSION_METHODS, 'poisson', 'forest'];
const PREDICTOR_OPTIONS = ['target', 'covarianceLambda', 'correlation', 'quantile', 'trim'];
const FOREST_OPTIONS = ['form', 'group', 'treeSize'];

async function fit(table: Table, options: FitOptions): Promise<FittedModel> {
  const { method = 'auto', ...others } = options;
  if (method === 'poisson') return fitCountCopula(table, others);
  if (method === 'forest') return fitDensity(table, others);
  const isClassifier =
    method === 'auto' ? await holdsClasses(table, options) : CLASSIFIER_METHODS.some((name) => name === method);
  return isClassifier
    ? fitClassifier(table, options as ClassifierOptions)
    : fitRegression(table, options as RegressionOptions);
}

function refuseConflicts(flags: FitOptions): void {
  const { method = 'auto' } = flags;
  parseOptions({ method: oneOf(['auto', ...METHODS]) }, { method });
  refuseOtherRegressions(method, flags);
  if (method === 'forest') return refuseUnused(flags, [...PREDICTOR_OPTIONS, 'folds'], 'with the forest method');
  refuseUnused(flags, FOREST_OPTIONS, 'unless `method` is forest');
  if (method === 'poisson')
    return refuseUnused(flags, [...PREDICTOR_OPTIONS, 'types', 'levels', 'lambda'], 'with the poisson method');
  refuseUnused(flags, ['maxIterations'], 'unless `method` is poisson');
  withTarget(flags);
  if (method === 'auto') latentPlan(flags, 'sparse-lda, robust-lasso or hard-thresholding');
}

export function define(command: Command): void {
  addTableFlags(command)
    .optionsGroup('Model:')
    .option('--target <column>', 'the column to predict')
    .option('--method <name>', choices(METHODS, "by the target's type"))
    .option('--lambda <penalty>', 'on the weights (default: by cross-validation)', toNumber)
    .option('--penalty <name>', `on the weights, for scout: ${choices(PENALTIES, 'lasso')}`)
    .option(
      '--covariance-penalty <name>',
      `on the columns' precision matrix, for scout: ${choices(PENALTIES, 'ridge')}`,
    )
    .option('--covariance-lambda <penalty>', 'its size, also for discriminant (default: by cross-validation)', toNumber)
    .option('--bound <sum>', 'of the absolute weights, for robust-lasso (default: by cross-validation)', toNumber)
    .option('--nonzeros <count>', 'the most weights, for hard-thresholding (default: the same)', toNumber)
    .option('--max-iterations <count>', 'for poisson (default: 200)', toNumber)
    .option('--form <name>', FOREST_FORM_HELP);
  addForestFlags(command);
  addEstimateFlags(
    command,
    MODEL_CORRELATIONS,
    'spearman for sparse-lda, robust-lasso and hard-thresholding; else latent',
  );
  addModelFlags(command).action(async (file: string, { save, ...flags }: ModelFlags & FitOptions) => {
    refuseConflicts(flags);
    await checkOutputs([...inFormats(PLOTTED, flags.out), save], [file]);
    await presentModel(await analyse<FitOptions, FittedModel>(file, flags, fit), save, flags);
  });
}
