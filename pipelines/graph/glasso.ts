// The graphical lasso (Friedman, Hastie and Tibshirani 2008).
import type { PrecisionProblem } from '../../kernels/contract.js';
import type { Job } from '../job.js';
import type { Fitter } from './estimators.js';

export async function glasso({ engine }: Job, problem: PrecisionProblem): Promise<Fitter> {
  const solver = engine.precisionSolver(problem);
  return {
    largestPenalty: await engine.largestRatio(problem.matrix, problem.weights),
    fit: (lambda) => solver.solve(lambda),
    refit: (graph) => solver.refit(graph),
  };
}
