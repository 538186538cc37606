// The graph estimators. A new one is a file and a line in the table, and gets selection and the command line with it.
import type { Pairs, PrecisionFit, PrecisionProblem } from '../../kernels/contract.js';
import type { Job } from '../job.js';
import { glasso } from './glasso.js';

/** An estimator at work on one matrix. A fit is null where it does not exist. */
export interface Fitter {
  /** The least penalty that removes every penalised edge. */
  readonly largestPenalty: number;
  fit(lambda: number): Promise<PrecisionFit | null>;
  /** The unpenalised estimate with zeros outside `graph`. */
  refit(graph: Pairs): Promise<PrecisionFit | null>;
}

export type GraphEstimator = (job: Job, problem: PrecisionProblem) => Promise<Fitter>;

export const GRAPH_METHODS = { glasso } satisfies Record<string, GraphEstimator>;
