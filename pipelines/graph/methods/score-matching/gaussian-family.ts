// The Gaussian family, whose loss tr(K R K) / 2 - tr(K) needs only the correlations R.
import type { SparseSymmetric } from '../../../../kernels/contract.js';
import type { ScoreFit } from '../../../../kernels/score-matching.js';
import type { Job } from '../../../job.js';
import { listed, quote } from '../../../wording.js';
import { densePrecision, partialCorrelations } from '../../estimate.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import type { Evidence } from '../../evidence.js';
import { openGaussian } from '../../gaussian.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { openDescent, unboundedAt, unboundedOnFreePairs } from './descent.js';
import type { ScoreMatchingDetails } from './options.js';

const REMEDY = 'raise `shrink`, with a `repair`';
/** The share of a column's residual variance that comes from the shrinkage. */
const HELD_BY_SHRINKAGE = 0.1;

/**
 * The loss is no likelihood: a useless edge gains in proportion to the diagonal of K. So a fit is scored by the
 * regressions that its columns of K imply. Half the logarithms of their residual variances gain as a likelihood does.
 */
function toGraphFit(fit: ScoreFit, { noise }: Evidence): GraphFit {
  const { sources, targets, values, own, losses, residual, iterations } = fit;
  const precision = { sources, targets, values, diagonal: own };
  const misfit = own.reduce((sum, entry, j) => sum + Math.log((2 * (losses[j] + entry)) / entry ** 2) / 2, 0);
  // Only an estimate that is not definite goes past 1.
  const weights = partialCorrelations(precision).map((weight) => Math.max(-1, Math.min(1, weight)));
  // The effective number: between coarse columns, a useless edge gains more.
  const parameters = sources.reduce((sum, j, e) => sum + noise[j] * noise[targets[e]], 0);
  return { sources, targets, weights, precision, misfit, parameters, residual, iterations };
}

/** Each column has a positive precision, and a positive residual variance. */
function isGaussian({ own, losses }: ScoreFit): boolean {
  return own.every((entry, j) => entry > 0 && losses[j] + entry > 0);
}

/** The penalised estimate need not be definite. It may also rest on the shrinkage, which is a diagonal multiplier. */
async function warnOfDoubts(
  job: Job,
  names: readonly string[],
  precision: SparseSymmetric,
  shrink: number,
): Promise<void> {
  if ((await job.engine.host.cholesky(densePrecision(precision, names).data)) === null) {
    const problem = 'The estimate is not positive definite, so its weights are no true partial correlations.';
    job.warn('not-positive-definite', `${problem} The graph stands; \`refitGraph\` gives a definite matrix for it.`);
  }
  const held = names.filter((_, j) => shrink * precision.diagonal[j] > HELD_BY_SHRINKAGE);
  if (held.length === 0) return;
  const problem = `The estimates for ${listed(held.map(quote))} rest on \`shrink\`, a diagonal multiplier of ${(1 / (1 - shrink)).toFixed(3)}`;
  job.warn('diagonal-multiplier', `${problem}. Use a larger penalty, or \`drop\` columns that others determine.`, held);
}

export async function learnGaussian(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
): Promise<Fitter<GraphFit, ScoreMatchingDetails>> {
  const { engine } = job;
  const { evidence, weights, common } = await openGaussian(job, data, settings);
  const limits = { ...settings, rows: evidence.meanSharedRows, weights: weights && (await engine.download(weights)) };
  const loss = engine.host.scoreMatching.gaussianLoss(await engine.download(evidence.matrix), limits);
  const descent = await openDescent(loss, 1, isGaussian);
  if (descent === null) throw unboundedOnFreePairs(REMEDY);
  return {
    ...common,
    largestPenalty: descent.largestPenalty,
    async fit(lambda) {
      const fit = await descent.fit(lambda);
      if (fit === null && lambda === settings.lambda) throw unboundedAt(lambda, descent, REMEDY);
      return fit && toGraphFit(fit, evidence);
    },
    async account(fit) {
      const isRefit = 'charges' in fit;
      const { shrink } = evidence.repair;
      if (!isRefit) await warnOfDoubts(job, data.names, fit.precision!, shrink);
      const account = await common.account();
      return {
        ...account,
        devices: { ...account.devices, graph: 'cpu' },
        details: { family: 'gaussian', holeCorrection: null, diagonalMultiplier: null, density: null },
      };
    },
  };
}

/** The loss is linear in the correlations, so the held-out ones need no repair. */
export async function judgeGaussian(
  job: Job,
  heldOut: GraphData,
): Promise<{ misfitOf(fit: GraphFit): Promise<number> }> {
  const matrix = await heldOut.pointwise();
  return { misfitOf: async ({ precision }) => job.engine.host.scoreMatching.gaussianLossOn(matrix, precision!) };
}
