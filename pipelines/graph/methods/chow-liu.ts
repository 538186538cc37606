// The most likely Gaussian tree (Chow and Liu 1968): the maximum spanning tree on |r|. The penalty prunes its weak branches.
import type { Pairs, PrecisionFit } from '../../../kernels/contract.js';
import type { Forest } from '../../../kernels/search.js';
import { selectPenalty } from '../../selection/path.js';
import type { Fitter, GraphMethod } from '../estimator.js';
import { type GaussianFit, fromPrecision, judgeByLikelihood, toRefit } from '../gaussian.js';
import {
  asExactFit,
  bestForest,
  forestOn,
  forestPrecision,
  poseTreeProblem,
  pruneForest,
  strongestBranch,
} from './tree-model.js';

export const chowLiu: GraphMethod<null> = (settings) => ({
  subject: 'the chow-liu method',
  citation: 'the maximum-likelihood tree (Chow and Liu 1968)',
  input: 'matrix',
  reads: [],
  isDirect: true,
  selects: ['none', 'refit', 'ebic', 'hbic', 'cv'],
  weight: 'partial-correlation',
  async learn(job, data) {
    const evidence = await data.evidence();
    const problem = await poseTreeProblem(job, data, evidence, settings);
    const { matrix } = problem;
    const tree = await bestForest(problem);

    const estimate = (forest: Forest): PrecisionFit => asExactFit(forestPrecision(forest), matrix);
    const fitter: Fitter<GaussianFit, null> = {
      largestPenalty: strongestBranch(tree),
      // A tree inverts only pairs, so a singular matrix does it no harm.
      noiseLevel: 0,
      sharedRows: evidence.meanSharedRows,
      fit: async (lambda) => fromPrecision(estimate(pruneForest(tree, lambda))),
      refit: async (graph: Pairs) => toRefit(estimate(forestOn(graph, { matrix, factors: [], hubs: [] })), evidence),
      choose: () => selectPenalty(job, fitter, 0, settings.tolerance),
      account: async () => ({
        correlation: matrix,
        repair: evidence.repair,
        devices: { pairs: evidence.device, graph: 'cpu' },
        details: null,
      }),
    };
    return fitter;
  },
  judge: judgeByLikelihood,
});
