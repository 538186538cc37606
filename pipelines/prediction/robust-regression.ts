// Two sparse regressions that survive corrupted cells (Liu 2016). Both take a pointwise matrix as it is, unrepaired.
import type { Gram, LassoFit } from '../../kernels/host.js';
import { scaleBothSides } from '../../kernels/small-matrices.js';
import { dot, extremeOf, plus } from '../../kernels/small-vectors.js';
import { descendInBall, pursueLargest } from '../../kernels/sparse-quadratic.js';
import { logSpaced } from '../graph/penalty.js';
import type { Job } from '../job.js';
import { precisionsOf, usualShrink } from '../scores/matrix.js';
import type { CorrelationPlan } from '../scores/scatter.js';
import { type Method, NO_PENALTIES, type Penalties, growingCounts } from './candidates.js';
import { findPointwiseMoments, screenByCorrelation } from './moments.js';

/** b' matrix b / 2 - target'b, from `n` rows. */
interface Quadratic {
  readonly n: number;
  readonly matrix: Float64Array;
  readonly target: Float64Array;
}

type Path = (job: Job, quadratic: Quadratic) => Promise<(LassoFit & Partial<Penalties>)[]>;

/** The columns and the target are standardised, so one grid serves all tables. */
const BOUNDS = [0.1, 0.2, 0.3, ...logSpaced(20, 46, 0.02).toReversed()];
const COUNT_GROWTH = 1.1;
const MOST_NONZEROS = 200;
/** A ball has stopped being of use once its multiplier is under this share of the first. */
const LEAST_PULL = 0.002;

function countNonzeros(vector: Float64Array): number {
  return vector.reduce((count, entry) => count + Number(entry !== 0), 0);
}

async function growBall(
  job: Job,
  gram: Gram,
  { n, target }: Quadratic,
  bounds: readonly number[],
): Promise<LassoFit[]> {
  const fits: LassoFit[] = [];
  let fit: LassoFit = { coefficients: new Float64Array(target.length), converged: true };
  for (const bound of bounds) {
    fit = await descendInBall(gram, target, bound, fit.coefficients, job.breathe);
    fits.push(fit);
    const descent = plus(target, -1, gram.times(fit.coefficients));
    const isSlack = Math.abs(extremeOf(descent)) <= LEAST_PULL * Math.abs(extremeOf(target));
    // A fit that explains far more than all of the variance only follows the matrix's negative curvature.
    const explained = dot(fit.coefficients, plus(target, 1, descent));
    if (isSlack || explained > 1.5 || countNonzeros(fit.coefficients) > n / 2) break;
  }
  return fits;
}

function ballPath(given: number | undefined): Path {
  return (job, quadratic) =>
    job.engine.host.withGram(quadratic.matrix, async (gram) => {
      // The problem may not be convex, so a given bound is reached along the same path as a tuned one.
      const bounds = BOUNDS.filter((bound) => bound < (given ?? Infinity));
      const fits = await growBall(job, gram, quadratic, bounds);
      if (given === undefined)
        return bounds.map((_, k) => Math.min(k, fits.length - 1)).map((k) => ({ ...fits[k], bound: bounds[k] }));
      const start = fits.at(-1)?.coefficients ?? new Float64Array(quadratic.target.length);
      return [{ ...(await descendInBall(gram, quadratic.target, given, start, job.breathe)), bound: given }];
    });
}

function thresholdingPath(given: number | undefined, rows: number): Path {
  return async (job, { matrix, target }) => {
    const most = Math.min(target.length, given ?? Math.min(MOST_NONZEROS, Math.ceil(rows / 4)));
    const fits = [];
    let coefficients: Float64Array = new Float64Array(target.length);
    for (const nonzeros of growingCounts(most, COUNT_GROWTH)) {
      await job.breathe();
      coefficients = await pursueLargest(job.engine.host, matrix, target, nonzeros, coefficients);
      fits.push({ coefficients, converged: true, nonzeros });
    }
    return given === undefined ? fits : fits.slice(-1);
  };
}

function onPointwiseMoments(plan: CorrelationPlan, path: Path): Method {
  return {
    screenFor: screenByCorrelation,
    async candidates(job, problem) {
      const { basis, gram, withTarget, standard } = await findPointwiseMoments(job, problem, plan);
      const { n, terms } = basis;
      const scales = precisionsOf(job.engine.host, basis, basis.points);
      const matrix = scaleBothSides(gram, scales);
      // Copies of a column would otherwise leave the weights undetermined.
      for (let j = 0; j < terms.length; j++) matrix[j * (terms.length + 1)] *= 1 + usualShrink(n);
      const fits = await path(job, { n, matrix, target: withTarget.map((entry, j) => entry * scales[j]) });
      const list = fits.map(({ coefficients, ...facts }) => ({
        ...NO_PENALTIES,
        ...facts,
        weights: [coefficients.map((weight, j) => weight * scales[j])],
        offsets: [0],
      }));
      return { basis, list, standard };
    },
  };
}

export function robustLasso(plan: CorrelationPlan, bound: number | undefined): Method {
  return onPointwiseMoments(plan, ballPath(bound));
}

/** `rows` are those of the whole table, so that every fold tries the same counts. */
export function hardThresholding(plan: CorrelationPlan, nonzeros: number | undefined, rows: number): Method {
  return onPointwiseMoments(plan, thresholdingPath(nonzeros, rows));
}
