// The graphical lasso (Friedman, Hastie and Tibshirani 2008).
import type { GraphMethod } from '../estimator.js';
import { WEIGHT_OPTIONS, fromPrecision, judgeByLikelihood, openGaussian } from '../gaussian.js';

export const glasso: GraphMethod<null> = (settings) => ({
  subject: 'the glasso method',
  citation: 'the graphical lasso (Friedman, Hastie and Tibshirani 2008)',
  input: 'matrix',
  reads: [...WEIGHT_OPTIONS, 'penalizeDiagonal', 'solver'],
  selects: ['refit', 'ebic', 'hbic', 'cv'],
  weight: 'partial-correlation',
  async learn(job, data) {
    const { evidence, weights, solver, common } = await openGaussian(job, data, settings);
    return {
      ...common,
      largestPenalty: await job.engine.largestRatio(evidence.matrix, weights),
      async fit(lambda) {
        const fit = await solver().solve(lambda);
        return fit && fromPrecision(fit);
      },
    };
  },
  judge: judgeByLikelihood,
});
