// What the estimators that work on a correlation matrix have in common: its likelihood, and the refit.
import type { DeviceMatrix, Pairs, PrecisionFit, PrecisionSolver, SparseSymmetric } from '../../kernels/contract.js';
import type { Job } from '../job.js';
import { uploadMatrix } from '../labelled-matrix.js';
import { edgeNoise } from '../selection/edge-noise.js';
import { partialCorrelations } from './estimate.js';
import type { Account, Fitter, GraphFit, Refit } from './estimator.js';
import type { Evidence } from './evidence.js';
import type { GraphData } from './graph-data.js';
import type { GraphSettings } from './graph-options.js';
import { resolveWeights } from './penalty.js';

/** For an estimator that applies the `weights` of its `Gaussian`. Any other must keep off the forbidden pairs itself. */
export const WEIGHT_OPTIONS = ['penaltyWeights'] as const;

/** A positive definite precision matrix, on the scale of correlations. */
export interface GaussianFit extends GraphFit {
  readonly precision: SparseSymmetric & Pick<PrecisionFit, 'logDeterminant'>;
}

export interface Gaussian {
  readonly evidence: Evidence;
  /** The factors of the penalty, with Infinity at the forbidden pairs, or null if all are 1. */
  readonly weights: DeviceMatrix | null;
  /** The graphical lasso and the refit on this matrix. */
  solver(): PrecisionSolver;
  /** For a fitter to spread into itself. */
  readonly common: Pick<Fitter, 'noiseLevel' | 'sharedRows'> & {
    refit(graph: Pairs): Promise<Refit | null>;
    account(): Promise<Account<null>>;
  };
}

export function fromPrecision(fit: Omit<PrecisionFit, 'correlations'>): GaussianFit {
  const { sources, targets, trace, logDeterminant, residual, iterations } = fit;
  return {
    sources,
    targets,
    weights: partialCorrelations(fit),
    precision: fit,
    misfit: trace - logDeterminant,
    parameters: sources.length,
    residual,
    iterations,
  };
}

/**
 * The most that the misfit can rise without an edge: its rise when only the two diagonal entries may adapt. With R the
 * pair's 2 x 2 correlations, that is the least tr(R K) - log det(R K) - 2 over the K that differ from the inverse of R
 * by -entry off the diagonal.
 */
function lossWithout(r: number, entry: number): number {
  const offDiagonal = -r / (1 - r * r) - entry;
  const diagonal = (1 + Math.sqrt(1 + 4 * offDiagonal ** 2)) / 2;
  return 2 * (diagonal + r * offDiagonal - 1) - Math.log(diagonal * (1 - r * r));
}

/** `fit` is the unpenalised estimate on its graph. */
export function toRefit(fit: PrecisionFit, evidence: Evidence): Refit & GaussianFit {
  const gains = fit.values.map((entry, e) => lossWithout(fit.correlations[e], entry));
  return { ...fromPrecision(fit), ...edgeNoise(fit, evidence), gains };
}

/** Where the matrix is singular to within its noise, small penalties would fit that noise, or the repair. */
function noiseLevelOf({ n, columns, repair }: Evidence): number {
  const level = Math.sqrt(Math.log(columns.length) / n);
  return (repair.leastEigenvalue ?? 0) < level ? level : 0;
}

export async function openGaussian(job: Job, data: GraphData, settings: GraphSettings): Promise<Gaussian> {
  const { engine } = job;
  const evidence = await data.evidence();
  const { matrix, repair } = evidence;
  const givenWeights = await resolveWeights(settings, data.names, evidence.unseen);
  const weights = givenWeights && (await uploadMatrix(engine, givenWeights));
  let opened: PrecisionSolver | undefined;
  const solver = (): PrecisionSolver => (opened ??= engine.precisionSolver({ ...settings, matrix, weights }));
  const common = {
    noiseLevel: noiseLevelOf(evidence),
    sharedRows: evidence.meanSharedRows,
    async refit(graph: Pairs): Promise<Refit | null> {
      const fit = await solver().refit(graph);
      return fit && toRefit(fit, evidence);
    },
    account: async (): Promise<Account<null>> => ({
      correlation: await engine.download(matrix),
      repair,
      devices: { pairs: evidence.device, graph: engine.device },
      details: null,
    }),
  };
  return { evidence, weights, solver, common };
}

/** The trace of the product of a sparse matrix with a dense one. */
export function traceWith({ sources, targets, values, diagonal }: SparseSymmetric, matrix: Float64Array): number {
  const size = diagonal.length;
  const offDiagonal = values.reduce((sum, value, e) => sum + value * matrix[sources[e] * size + targets[e]], 0);
  return diagonal.reduce((sum, entry, j) => sum + entry * matrix[j * (size + 1)], 0) + 2 * offDiagonal;
}

/** On the pointwise matrix: the score is linear in it, so it need not be definite, and a repair would bias it. */
export async function judgeByLikelihood(
  _job: Job,
  heldOut: GraphData,
): Promise<{ misfitOf(fit: GaussianFit): number }> {
  const matrix = await heldOut.pointwise();
  return { misfitOf: ({ precision }) => traceWith(precision, matrix) - precision.logDeterminant };
}
