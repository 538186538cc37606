// The feedback method with hubs that are not in the table.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { OptionError } from '../../../../kernels/errors.js';
import type { Forest } from '../../../../kernels/search.js';
import { extremeOf, scaled } from '../../../../kernels/small-vectors.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { counted } from '../../../wording.js';
import { partialCorrelations } from '../../estimate.js';
import type { GraphSettings } from '../../graph-options.js';
import { type TreeProblem, bestForest, forestOn, pruneForest, sparseTimes, strongestBranch } from '../tree-model.js';
import type { FeedbackFit, FeedbackForm } from './form.js';
import { identityPlus } from './identity-plus.js';
import { type ForestRule, type LatentModel, mixRows, runEm, startFromComponents } from './latent-em.js';

/** Any rotation of the hubs fits as well. In this one they stay independent given a row, and the best known is first. */
async function canonicalLoadings(problem: TreeProblem, { loadings, tree }: LatentModel): Promise<Float64Array[]> {
  const count = loadings.length / problem.names.length;
  const factors = rowsOf(loadings, count);
  const pulls = factors.map((factor) => sparseTimes(tree, factor));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(identityPlus(pulls, factors), { assumeSymmetric: true });
  const rotation = new Matrix(eigenvectorMatrix.transpose().to2DArray().toReversed());
  return rowsOf(await mixRows(problem, rotation, loadings), count).map((row) => scaled(row, Math.sign(extremeOf(row))));
}

const loadingParameters = (columns: number, count: number): number => count * columns - (count * (count - 1)) / 2;

function checkCount({ job, names: { length: size } }: TreeProblem, count: number): void {
  if (count >= size)
    throw new OptionError('bad-option', `\`hidden\` must be below the number of columns, ${size}; got ${count}.`);
  if (loadingParameters(size, count) + size - 1 <= (size * (size - 1)) / 2) return;
  const problem = `A tree and ${counted(count, 'hidden hub')} have more parameters than ${size} columns have pairs`;
  job.warn('not-identified', `${problem}, so other loadings and edges fit as well. Lower \`hidden\`, or add columns.`);
}

export async function hiddenHubs(problem: TreeProblem, count: number, settings: GraphSettings): Promise<FeedbackForm> {
  checkCount(problem, count);
  problem.job.begin('fitting the hidden hubs');
  const start = await startFromComponents(problem, count);
  const whole = await runEm(problem, (factors) => bestForest(problem, factors), start, settings);

  async function fitOn(branches: Forest): Promise<FeedbackFit> {
    const rule: ForestRule = (factors) => forestOn(branches, { matrix: problem.matrix, factors, hubs: [] });
    const isWhole = branches.sources.length === whole.model.forest.sources.length;
    const { model, misfits } = isWhole ? whole : await runEm(problem, rule, whole.model.next, settings);
    const { tree, misfit, residual, logDeterminant, next } = model;
    const loadings = await canonicalLoadings(problem, model);
    return {
      sources: tree.sources,
      targets: tree.targets,
      weights: partialCorrelations(tree),
      precision: tree,
      misfit,
      parameters: tree.sources.length + loadingParameters(problem.names.length, count),
      residual,
      iterations: misfits.length,
      hidden: { loadings, couplings: rowsOf(next.couplings, count), logDeterminant },
    };
  }

  // Many penalties keep the same branches.
  const fits = new Map<number, FeedbackFit>();
  return {
    hubs: [],
    misfits: whole.misfits,
    largestPenalty: strongestBranch(whole.model.forest),
    async fit(lambda) {
      const branches = pruneForest(whole.model.forest, lambda);
      const { length } = branches.sources;
      if (!fits.has(length)) fits.set(length, await fitOn(branches));
      return fits.get(length)!;
    },
  };
}
