// Latent Chow-Liu (Liu and Willsky 2013): EM for a tree plus hidden hubs. Each matrix here has a row for each hub.
import { CholeskyDecomposition, Matrix, inverse } from 'ml-matrix';
import type { Forest } from '../../../../kernels/search.js';
import { concatenate, extremeOf, plus, scaled } from '../../../../kernels/small-vectors.js';
import { headingOf } from '../../../../kernels/squarem.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { traceWith } from '../../gaussian.js';
import { type Precision, type TreeProblem, forestPrecision, singularAt, sparseTimes } from '../tree-model.js';
import { identityPlus } from './identity-plus.js';

const MOST_STRETCH = 1000;

/** The E-step. Given a row x, the hubs are normal with the mean `couplings` x and unit variances. */
export interface Completion {
  readonly couplings: Float64Array;
  /** The completed covariance of the columns with the hubs, once those are made independent and standard. */
  readonly loadings: Float64Array;
  /** The inverse Cholesky factor that makes them so. */
  readonly whitening: Matrix;
  /** The variance of the hubs' means. */
  readonly explained: number;
}

export interface LatentModel {
  readonly loadings: Float64Array;
  readonly forest: Forest;
  readonly tree: Precision;
  /** Of the precision matrix of the columns alone. */
  readonly logDeterminant: number;
  readonly misfit: number;
  readonly next: Completion;
  /** The other likelihood equations hold exactly after an M-step, so only the loadings can be off. */
  readonly residual: number;
}

/** Gives the forest for some loadings. */
export type ForestRule = (loadings: readonly Float64Array[]) => Forest | Promise<Forest>;

function whiteningOf(matrix: Matrix): Matrix {
  const cholesky = new CholeskyDecomposition(Matrix.add(matrix, matrix.transpose()).div(2));
  if (!cholesky.isPositiveDefinite()) throw singularAt([]);
  return inverse(cholesky.lowerTriangularMatrix);
}

export function mixRows({ job }: TreeProblem, mixing: Matrix, rows: Float64Array): Promise<Float64Array> {
  return job.engine.host.multiply(Float64Array.from(mixing.to1DArray()), rows, mixing.rows);
}

async function complete(problem: TreeProblem, couplings: Float64Array): Promise<Completion> {
  const size = problem.names.length;
  const count = couplings.length / size;
  const covariances = await problem.job.engine.host.multiply(couplings, problem.matrix, size);
  const amongHubs = identityPlus(rowsOf(covariances, count), rowsOf(couplings, count));
  const whitening = whiteningOf(amongHubs);
  const loadings = await mixRows(problem, whitening, covariances);
  return { couplings, loadings, whitening, explained: amongHubs.trace() - count };
}

/** The M-step is conditioned Chow-Liu on the completed matrix. The hubs keep their basis, so that steps can be compared. */
async function maximise(
  problem: TreeProblem,
  rule: ForestRule,
  { loadings, whitening }: Completion,
): Promise<LatentModel> {
  const factors = rowsOf(loadings, whitening.rows);
  const forest = await rule(factors);
  const tree = forestPrecision(forest);
  const pulls = factors.map((factor) => sparseTimes(tree, factor));
  const ofFactors = identityPlus(pulls, factors);
  const back = whitening.transpose();
  const toUnit = whiteningOf(back.mmul(ofFactors).mmul(whitening)).mmul(back);
  const next = await complete(problem, await mixRows(problem, toUnit, concatenate(pulls)));
  const ofHubs = whiteningOf(ofFactors).diag();
  const logDeterminant = ofHubs.reduce((sum, entry) => sum + 2 * Math.log(entry), tree.logDeterminant);
  const misfit = traceWith(tree, problem.matrix) - next.explained - logDeterminant;
  const residual = Math.abs(extremeOf(plus(next.loadings, -1, loadings)));
  return { loadings, forest, tree, logDeterminant, misfit, next, residual };
}

/** Probabilistic principal components (Tipping and Bishop 1999). Zero couplings would be a fixed point. */
export async function startFromComponents(problem: TreeProblem, count: number): Promise<Completion> {
  const size = problem.names.length;
  const { values, vectors } = await problem.job.engine.host.eigenpairs(problem.matrix);
  const leading = [...values.keys()].toSorted((a, b) => values[b] - values[a]).slice(0, count);
  const rest = leading.reduce((sum, a) => sum - values[a], size) / (size - count);
  if (!(rest > 1e-10)) throw singularAt([]);
  const rows = rowsOf(vectors, size);
  const couplings = leading.map((a) => scaled(rows[a], Math.sqrt(Math.max(0, 1 / rest - 1 / values[a]))));
  return complete(problem, concatenate(couplings));
}

/** A round is two steps and a leap, which is kept only if it fits better. */
export async function runEm(
  problem: TreeProblem,
  rule: ForestRule,
  start: Completion,
  { tolerance, maxIterations }: { readonly tolerance: number; readonly maxIterations: number },
): Promise<{ model: LatentModel; misfits: number[] }> {
  let model = await maximise(problem, rule, start);
  const misfits = [model.misfit];
  let most = 4;
  while (model.residual > tolerance && misfits.length < maxIterations) {
    const once = await maximise(problem, rule, model.next);
    const twice = await maximise(problem, rule, once.next);
    const { stretch, pointAt } = headingOf(
      [model, once, twice].map(({ next }) => next.couplings),
      most,
    );
    const leapt = await maximise(problem, rule, await complete(problem, pointAt(stretch)));
    model = leapt.misfit <= twice.misfit ? leapt : twice;
    most = model === leapt ? Math.min(MOST_STRETCH, Math.max(most, 4 * stretch)) : Math.max(1, stretch / 4);
    misfits.push(model.misfit);
    await problem.job.breathe();
  }
  return { model, misfits };
}
