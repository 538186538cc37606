// A tree plus a few hubs, which form a feedback vertex set: without them the graph has no cycle (Liu and Willsky 2013).
import { LimitError } from '../../../../kernels/errors.js';
import { bilinear } from '../../../../kernels/small-matrices.js';
import { refuseUnused } from '../../../options.js';
import { selectPenalty } from '../../../selection/path.js';
import type { Estimator, Fitter, GraphMethod } from '../../estimator.js';
import { traceWith } from '../../gaussian.js';
import { type TreeProblem, poseTreeProblem } from '../tree-model.js';
import type { FeedbackFit, FeedbackForm } from './form.js';
import { checkSearchSize } from './greedy.js';
import { hiddenHubs } from './hidden.js';
import { observedHubs } from './observed.js';
import { type FeedbackDetails, MOST_HUBS } from './options.js';

const logDeterminantOf = ({ hidden, precision }: FeedbackFit): number => (hidden ?? precision).logDeterminant;

/** That of the matrix itself, which is the least. Null if it is singular. */
async function leastMisfit({ job, names, matrix }: TreeProblem): Promise<number | null> {
  const root = await job.engine.host.cholesky(matrix);
  const pivots = root && names.map((_, j) => root[j * (names.length + 1)] ** 2);
  if (pivots === null || pivots.some((pivot) => pivot < 1e-10)) return null;
  return pivots.reduce((sum, pivot) => sum + 1 + Math.log(pivot), 0);
}

async function detailsOf(problem: TreeProblem, form: FeedbackForm, fit: FeedbackFit): Promise<FeedbackDetails> {
  const least = await leastMisfit(problem);
  const divergenceAt = (misfit: number): number => Math.max(0, (misfit - least!) / 2);
  return {
    hubs: form.hubs.map((hub) => problem.names[hub]),
    loadings: fit.hidden?.loadings.map((row) => Array.from(row)) ?? null,
    divergence: least === null ? null : divergenceAt(fit.misfit),
    divergencePath: least === null ? null : form.misfits.map(divergenceAt),
    logDeterminant: logDeterminantOf(fit),
  };
}

export const feedback: GraphMethod<FeedbackDetails> = (settings, given): Estimator<FeedbackFit, FeedbackDetails> => {
  const { hubs, hubCount, hidden } = settings;
  if (hidden !== undefined) refuseUnused(given, ['hubs', 'hubCount'], 'with `hidden`');
  if (hubs !== undefined) refuseUnused(given, ['hubCount'], 'with `hubs`');
  if (hubs !== undefined && hubs.length > MOST_HUBS)
    throw new LimitError('too-large', `\`hubs\` may name at most ${MOST_HUBS} columns; got ${hubs.length}.`);
  return {
    subject: hidden === undefined ? 'the feedback method' : 'the feedback method with `hidden`',
    citation: `a tree with ${hidden === undefined ? '' : 'hidden '}hubs (Liu and Willsky 2013)`,
    input: 'matrix',
    reads: ['hubs', 'hubCount', 'hidden'],
    selects: hidden === undefined ? ['none', 'refit', 'ebic', 'hbic', 'cv'] : ['none', 'ebic', 'hbic', 'cv'],
    weight: 'partial-correlation',
    async learn(job, data) {
      if (hidden === undefined && hubs === undefined && hubCount !== 0) checkSearchSize(data.names.length);
      const evidence = await data.evidence();
      const problem = await poseTreeProblem(job, data, evidence, settings);
      const form = await (hidden === undefined
        ? observedHubs(problem, settings)
        : hiddenHubs(problem, hidden, settings));
      const fitter: Fitter<FeedbackFit, FeedbackDetails> = {
        largestPenalty: form.largestPenalty,
        noiseLevel: 0,
        sharedRows: evidence.meanSharedRows,
        fit: form.fit,
        refit: form.refit,
        choose: () => selectPenalty(job, fitter, 0, settings.tolerance),
        account: async (fit) => ({
          correlation: problem.matrix,
          repair: evidence.repair,
          devices: { pairs: evidence.device, graph: 'cpu' },
          details: await detailsOf(problem, form, fit as FeedbackFit),
        }),
      };
      return fitter;
    },
    async judge(_job, heldOut) {
      const matrix = await heldOut.pointwise();
      const explained = ({ hidden: part }: FeedbackFit): number =>
        part?.couplings.reduce((sum, row) => sum + bilinear(row, matrix), 0) ?? 0;
      return { misfitOf: (fit) => traceWith(fit.precision, matrix) - explained(fit) - logDeterminantOf(fit) };
    },
  };
};
