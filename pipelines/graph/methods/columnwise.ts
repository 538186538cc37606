// What neighbourhood selection and CLIME share. Their estimates need not be positive definite, so they are judged by
// the pseudo-likelihood (Besag 1975): how well each column is predicted from its neighbours.
import { type Coefficients, type ColumnFit, type ColumnProblem, residualVariances } from '../../../kernels/columns.js';
import type { SparseSymmetric } from '../../../kernels/contract.js';
import { keepPairs } from '../../../kernels/pairs.js';
import { partialCorrelations } from '../estimate.js';
import type { Estimator, GraphFit } from '../estimator.js';
import { WEIGHT_OPTIONS, openGaussian } from '../gaussian.js';
import type { GraphSettings } from '../graph-options.js';
import type { EdgeRule } from '../method-options.js';

interface ColumnwiseFit extends GraphFit {
  readonly regressions: Coefficients;
  readonly variances: Float64Array;
}

export interface Columnwise {
  readonly kind: ColumnProblem['kind'];
  readonly rule: EdgeRule;
  /** The penalty below which a pair with this correlation, alone, has an edge. */
  penaltyFor(correlation: number): number;
  /** For the diagonal of the columns' solutions. */
  leastDiagonal(lambda: number): number;
  toRegressions(fit: ColumnFit): Coefficients;
  /** `variances` are those that the regressions leave. */
  toPrecision(fit: ColumnFit, variances: Float64Array): SparseSymmetric;
}

function keepMutual(fit: ColumnFit): ColumnFit {
  const { forward, backward } = fit;
  const isMutual = (e: number): boolean => forward[e] !== 0 && backward[e] !== 0;
  return {
    ...fit,
    ...keepPairs(fit, isMutual),
    forward: forward.filter((_, e) => isMutual(e)),
    backward: backward.filter((_, e) => isMutual(e)),
  };
}

/** Halved, since every edge is in two regressions. */
function pseudoMisfit(variances: Float64Array, observed: Float64Array): number {
  return variances.reduce((sum, variance, j) => sum + Math.log(variance) + observed[j] / variance, 0) / 2;
}

function toFit(columns: ColumnFit, matrix: Float64Array, plan: Columnwise): ColumnwiseFit | null {
  const kept = plan.rule === 'and' ? keepMutual(columns) : columns;
  const regressions = plan.toRegressions(kept);
  const variances = residualVariances(regressions, matrix);
  if (!variances.every((variance) => variance > 0)) return null;
  const precision = plan.toPrecision(kept, variances);
  const { sources, targets, residual, iterations } = kept;
  return {
    sources,
    targets,
    weights: partialCorrelations(precision).map((weight) => Math.max(-1, Math.min(1, weight))),
    precision,
    misfit: pseudoMisfit(variances, variances),
    parameters: sources.length,
    residual,
    iterations,
    regressions,
    variances,
  };
}

export function columnwise(
  settings: GraphSettings,
  plan: Columnwise,
): Omit<Estimator<ColumnwiseFit, null>, 'subject' | 'citation'> {
  return {
    input: 'matrix',
    reads: WEIGHT_OPTIONS,
    selects: ['refit', 'ebic', 'hbic', 'cv'],
    weight: 'partial-correlation',
    async learn(job, data) {
      const { engine } = job;
      const { evidence, weights, common } = await openGaussian(job, data, settings);
      const solver = engine.columnSolver({ ...settings, kind: plan.kind, matrix: evidence.matrix, weights });
      const account = await common.account();
      return {
        ...common,
        noiseLevel: plan.penaltyFor(common.noiseLevel),
        largestPenalty: plan.penaltyFor(await engine.largestRatio(evidence.matrix, weights)),
        async fit(lambda) {
          const columns = await solver.solve(lambda);
          if (columns === null) return null;
          const diagonal = columns.diagonal.map((entry) => Math.max(entry, plan.leastDiagonal(lambda)));
          return toFit({ ...columns, diagonal }, account.correlation, plan);
        },
        account: async () => ({ ...account, devices: { ...account.devices, graph: solver.device } }),
      };
    },
    async judge(_job, heldOut) {
      const matrix = await heldOut.pointwise();
      return {
        misfitOf: ({ regressions, variances }) => pseudoMisfit(variances, residualVariances(regressions, matrix)),
      };
    },
  };
}
