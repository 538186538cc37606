// The solvers on their own, for a matrix that the user already has.
import * as v from 'valibot';
import type { PrecisionFit } from '../../kernels/contract.js';
import { standardise, toSymmetricMatrix } from '../data/square-matrix.js';
import { type Data, toTable } from '../data/to-table.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { type LabelledMatrix, uploadMatrix } from '../labelled-matrix.js';
import { parseOptions, refuseUnused, satisfying } from '../options.js';
import { type GraphEstimate, convergenceWarnings, noSolution, toEstimate } from './estimate.js';
import {
  type ColumnPair,
  MOST_PENALTIES,
  PAIRS,
  PENALTY_SCHEMAS,
  type PenaltyOptions,
  SOLVER_SCHEMAS,
  type SolverOptions,
  logSpaced,
  resolvePairs,
  resolveWeights,
  unitWeights,
} from './penalty.js';

export interface GraphicalLassoOptions extends PenaltyOptions, RunOptions {
  /** The penalties, fastest from large to small. Default: 10 of them, down to a tenth of the largest useful one. */
  readonly lambdas?: readonly number[];
}

export interface GraphicalLassoFit extends GraphEstimate, Reported {
  readonly lambda: number;
}

export interface RefitOptions extends SolverOptions, RunOptions {
  /** The pairs that may have an edge. */
  readonly edges: readonly ColumnPair[];
}

export interface RefitResult extends GraphEstimate, Reported {}

/** The matrix and its weights, each whole and as a block, two covariances, and an inverse with its core. */
const SOLVER_SQUARES = 8;

const isPenaltyList = (list: unknown): boolean =>
  Array.isArray(list) &&
  list.length > 0 &&
  list.length <= MOST_PENALTIES &&
  list.every((x) => Number.isFinite(x) && x >= 0);
const LAMBDAS = v.optional(
  satisfying<readonly number[]>(isPenaltyList, `a list of up to ${MOST_PENALTIES} numbers of at least 0`),
);

/** On the scale of correlations, a penalty on a precision entry is divided by both standard deviations. */
function rescaleWeights(
  weights: LabelledMatrix | null,
  names: readonly string[],
  deviations: Float64Array,
): LabelledMatrix | null {
  if (deviations.every((deviation) => deviation === 1)) return weights;
  const scaled = weights ?? unitWeights(names);
  deviations.forEach((first, j) =>
    deviations.forEach((second, k) => scaled.set(j, k, scaled.get(j, k) / (first * second))),
  );
  return scaled;
}

/**
 * Sparse inverses of a correlation or covariance matrix S, one for each penalty. Each minimises
 * tr(S P) - log det P + lambda * sum of |P_jk| (Friedman, Hastie and Tibshirani 2008). S is not repaired.
 *
 * @example
 * const [sparse, denser] = await graphicalLasso(correlation, { lambdas: [0.4, 0.2] });
 */
export async function graphicalLasso(data: Data, options?: GraphicalLassoOptions): Promise<GraphicalLassoFit[]> {
  const settings = parseOptions({ lambdas: LAMBDAS, ...PENALTY_SCHEMAS, ...RUN_SCHEMAS }, options);
  const { lambda: single, pathLength = 10, pathRatio = 0.1, tolerance } = settings;
  if (settings.lambdas) refuseUnused(options, ['lambda', 'pathLength', 'pathRatio'], 'with `lambdas`');
  if (single !== undefined) refuseUnused(options, ['pathLength', 'pathRatio'], 'with `lambda`');
  const matrix = await toSymmetricMatrix(await toTable(data, settings.signal), 'The matrix', settings.signal);
  const { names } = matrix;
  const deviations = standardise(matrix);
  const weights = rescaleWeights(await resolveWeights(settings, names), names, deviations);

  const { fits, warnings, run } = await runJob(
    { ...settings, workload: { variables: matrix.rows, observations: 0 } },
    async (job) => {
      job.engine.checkFits(names.length, 0, SOLVER_SQUARES);

      const problem = {
        ...settings,
        matrix: await uploadMatrix(job.engine, matrix),
        weights: weights && (await uploadMatrix(job.engine, weights)),
      };
      const solver = job.engine.precisionSolver(problem);
      const largestPenalty = await job.engine.largestRatio(problem.matrix, problem.weights);
      const lambdas =
        settings.lambdas ?? (single === undefined ? logSpaced(largestPenalty, pathLength, pathRatio) : [single]);
      const solved: { lambda: number; fit: PrecisionFit }[] = [];
      for (const [step, lambda] of lambdas.entries()) {
        job.begin(`fitting penalty ${step + 1} of ${lambdas.length}`);
        const fit = await solver.solve(lambda);
        if (fit === null) throw noSolution(lambda);
        solved.push({ lambda, fit });
      }
      return { fits: solved };
    },
  );
  return fits.map(({ lambda, fit }) =>
    Object.assign(toEstimate(fit, names, tolerance, deviations), {
      lambda,
      warnings: [...warnings, ...convergenceWarnings(fit, tolerance)],
      run,
    }),
  );
}

/**
 * The maximum-likelihood precision matrix with zeros outside a given graph (Dempster 1972). Its inverse equals the
 * matrix on the diagonal and on every edge.
 *
 * @example
 * const { precision } = await refitGraph(correlation, { edges: [['age', 'income']] });
 */
export async function refitGraph(data: Data, options: RefitOptions): Promise<RefitResult> {
  const settings = parseOptions({ edges: PAIRS, ...SOLVER_SCHEMAS, ...RUN_SCHEMAS }, options);
  const matrix = await toSymmetricMatrix(await toTable(data, settings.signal), 'The matrix', settings.signal);
  const deviations = standardise(matrix);
  const graph = resolvePairs(settings.edges, matrix.names, 'edges');
  return runJob(settings, async (job) => {
    job.engine.checkFits(matrix.rows, 0, SOLVER_SQUARES);
    job.begin('refitting');
    const problem = {
      ...settings,
      matrix: await uploadMatrix(job.engine, matrix),
      weights: null,
      penalizeDiagonal: false,
    };
    const fit = await job.engine.precisionSolver(problem).refit(graph);
    if (fit === null) throw noSolution(null);
    for (const { code, message } of convergenceWarnings(fit, settings.tolerance)) job.warn(code, message);
    return toEstimate(fit, matrix.names, settings.tolerance, deviations);
  });
}
