// GC-Scout (Quan 2020, after Witten and Tibshirani 2009): regularise the terms' matrix, and then the weights.
import type { Eigenpairs } from '../../kernels/host.js';
import { combineRows, transpose } from '../../kernels/small-matrices.js';
import { dot } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { logSpaced } from '../graph/penalty.js';
import { type Candidate, type Candidates, type Method, NO_PENALTIES } from './candidates.js';
import { type LassoPlan, lassoCandidates } from './lasso.js';
import { type Moments, findMoments, screenByCorrelation } from './moments.js';
import type { Problem } from './target.js';

export const PENALTIES = ['lasso', 'ridge'] as const;
export type Penalty = (typeof PENALTIES)[number];

export interface ScoutPlan extends LassoPlan {
  readonly penalty: Penalty;
  readonly covariancePenalty: Penalty;
  readonly covarianceLambda: number | undefined;
}

interface Regularised {
  readonly covarianceLambda: number;
  readonly gram: Float64Array;
  readonly converged: boolean;
}

export const COVARIANCE_LAMBDAS = { ridge: [2, 0.3, 0.04, 0.005, 0.0001], lasso: [0.4, 0.2, 0.1, 0.05] };
const RIDGES = logSpaced(10, 11, 1e-4);
const GLASSO = { weights: null, penalizeDiagonal: true, tolerance: 1e-4, maxIterations: 1000, solver: 'auto' } as const;

/** The eigenpairs of the estimate under a penalty on the squared entries of its inverse. They are all positive. */
export function liftSpectrum({ values, vectors }: Eigenpairs, lambda: number): Eigenpairs {
  return { values: values.map((value) => (value + Math.sqrt(value * value + 8 * lambda)) / 2), vectors };
}

export function solveBySpectrum({ values, vectors }: Eigenpairs, target: Float64Array, ridge = 0): Float64Array {
  const parts = Float64Array.from(rowsOf(vectors, values.length), (row, i) => dot(row, target) / (values[i] + ridge));
  return combineRows(parts, vectors);
}

async function* ridgeEstimates(
  job: Job,
  matrix: Float64Array,
  lambdas: readonly number[],
): AsyncGenerator<Regularised> {
  const { host } = job.engine;
  const spectrum = await host.eigenpairs(matrix);
  const size = spectrum.values.length;
  for (const covarianceLambda of lambdas) {
    const roots = liftSpectrum(spectrum, covarianceLambda).values.map(Math.sqrt);
    const factor = spectrum.vectors.map((entry, at) => entry * roots[Math.floor(at / size)]);
    yield { covarianceLambda, gram: await host.multiply(transpose(factor, size), factor, size), converged: true };
  }
}

async function* lassoEstimates(
  job: Job,
  matrix: Float64Array,
  lambdas: readonly number[],
): AsyncGenerator<Regularised> {
  const { engine } = job;
  const size = Math.sqrt(matrix.length);
  const uploaded = await engine.upload(rowsOf(matrix, size));
  const solver = engine.precisionSolver({ ...GLASSO, matrix: uploaded });
  for (const covarianceLambda of lambdas) {
    // The matrix is positive definite, so the estimate exists.
    const { diagonal, sources, targets, values, residual } = (await solver.solve(covarianceLambda))!;
    const precision = new Float64Array(matrix.length);
    diagonal.forEach((entry, j) => (precision[j * (size + 1)] = entry));
    values.forEach(
      (entry, e) => (precision[sources[e] * size + targets[e]] = precision[targets[e] * size + sources[e]] = entry),
    );
    yield { covarianceLambda, gram: (await engine.host.invert(precision))!, converged: residual <= GLASSO.tolerance };
  }
  engine.release(solver, uploaded);
}

async function ridgeCandidates(job: Job, { gram, withTarget }: Moments, plan: LassoPlan): Promise<Candidate[]> {
  const spectrum = await job.engine.host.eigenpairs(gram);
  return (plan.lambda === undefined ? RIDGES : [plan.lambda]).map((lambda) => ({
    ...NO_PENALTIES,
    lambda,
    weights: [solveBySpectrum(spectrum, withTarget, 2 * lambda)],
    offsets: [0],
    converged: true,
  }));
}

export function scout(plan: ScoutPlan): Method {
  const estimates = plan.covariancePenalty === 'ridge' ? ridgeEstimates : lassoEstimates;
  const candidatesOf = plan.penalty === 'ridge' ? ridgeCandidates : lassoCandidates;
  const lambdas =
    plan.covarianceLambda === undefined ? COVARIANCE_LAMBDAS[plan.covariancePenalty] : [plan.covarianceLambda];
  async function candidates(job: Job, problem: Problem): Promise<Candidates> {
    const moments = await findMoments(job, problem);
    const list: Candidate[] = [];
    for await (const { covarianceLambda, gram, converged } of estimates(job, moments.gram, lambdas)) {
      for (const candidate of await candidatesOf(job, { ...moments, gram }, plan))
        list.push({ ...candidate, covarianceLambda, converged: converged && candidate.converged });
    }
    return { basis: moments.basis, list };
  }
  return { screenFor: screenByCorrelation, candidates };
}
