// Block coordinate descent for the graphical lasso (Friedman, Hastie and Tibshirani 2008), one column a task.
import { BAND, bandEnd } from '../linear/layout';
import { addScaled, combineRows } from '../vectors';
import { Doubles, Ints, isGiven } from '../views';
import { Lasso, lassoViolation, layOutLasso, listSupport, solveLasso } from './lasso';
import { Regressions, predictRow } from './regressions';

/** A visit shrinks the violation of a column's lasso by this factor; the next sweep moves its problem anyway. */
const INNER_REDUCTION = 0.05;
const EXACT_REDUCTION = 1e-6;
/** A visit may shrink a residual variance by no more than this factor. */
const LEAST_VARIANCE_RATIO = 0.3;

@unmanaged
export class Problem {
  size: i32;
  /** The matrix to fit, with any diagonal penalty added. */
  target: Doubles;
  /** Factors of the penalty, or absent for all ones. */
  weights: Doubles;
  /** The running estimate of the inverse of the precision matrix. */
  covariance: Doubles;
  /** How far each column was from optimal when it was last visited. */
  violations: Doubles;
  /** By how much each diagonal entry of the covariance exceeds its target. */
  surpluses: Doubles;

  penalty(entry: i32, lambda: f64): f64 {
    if (!isGiven(this.weights)) return lambda;
    return this.weights[entry] == Infinity ? Infinity : lambda * this.weights[entry];
  }
}

export function descentScratchDoubles(degree: i32): i32 {
  return 4 + degree * (degree + 5);
}

function setUpLasso(problem: Problem, regressions: Regressions, column: i32, lambda: f64, scratch: Doubles): Lasso {
  const size = problem.size;
  const degree = regressions.degree(column);
  const neighbours = regressions.neighbours.from(regressions.starts[column]);
  const lasso = layOutLasso(scratch, degree);
  lasso.coefficients = regressions.coefficients.from(regressions.starts[column]);
  const gram = lasso.gram;
  for (let a = 0; a < degree; a++) {
    const source = problem.covariance.from(neighbours[a] * size);
    const row = gram.from(a * degree);
    for (let b = 0; b <= a; b++) {
      const entry = source[neighbours[b]];
      row[b] = entry;
      gram[b * degree + a] = entry;
    }
    lasso.residuals[a] = problem.target[column * size + neighbours[a]];
    lasso.penalties[a] = problem.penalty(column * size + neighbours[a], lambda);
  }
  combineRows(lasso.image, gram, degree, lasso.support, lasso.direction, listSupport(lasso));
  addScaled(lasso.residuals, -1, lasso.image, degree);
  return lasso;
}

/**
 * Regresses one column of a batch on its neighbours and rewrites its row of the covariance.
 *
 * The covariance stays positive definite exactly when the residual variance is positive. Where the target's diagonal
 * leaves less than a share of the last variance, the diagonal is raised instead.
 */
export function descentTask(
  task: i32,
  scratch: Doubles,
  problem: Problem,
  regressions: Regressions,
  batch: Ints,
  lambda: f64,
  isExact: bool,
): void {
  const column = batch[task];
  const lasso = setUpLasso(problem, regressions, column, lambda, scratch);
  const violation = lassoViolation(lasso);
  // An error beyond the residual variance could use all of it up.
  const reduction = isExact ? EXACT_REDUCTION : INNER_REDUCTION;
  solveLasso(lasso, max(reduction * min(violation, regressions.variances[column]), 1e-15));

  const target = problem.target.from(column * problem.size);
  const neighbours = regressions.neighbours.from(regressions.starts[column]);
  let left = target[column];
  for (let a = 0; a < lasso.size; a++) left -= lasso.coefficients[a] * (target[neighbours[a]] - lasso.residuals[a]);
  const variance = max(left, LEAST_VARIANCE_RATIO * regressions.variances[column]);
  regressions.variances[column] = variance;
  problem.violations[column] = violation;
  problem.surpluses[column] = variance - left;
  predictRow(regressions, column, problem.covariance, problem.size, scratch);
}

/**
 * Moves every working entry of the covariance to within its penalty of the target. Each move is also added to both
 * diagonal entries, which keeps the matrix positive definite. From such a point a sweep can only lower the surplus.
 */
export function makeFeasibleTask(
  band: i32,
  _scratch: usize,
  problem: Problem,
  regressions: Regressions,
  lambda: f64,
): void {
  const size = problem.size;
  for (let i = band * BAND; i < bandEnd(band, size); i++) {
    const row = problem.covariance.from(i * size);
    for (let t = regressions.starts[i]; t < regressions.starts[i + 1]; t++) {
      const j = regressions.neighbours[t];
      const slack = row[j] - problem.target[i * size + j];
      const excess = abs(slack) - problem.penalty(i * size + j, lambda);
      if (excess <= 0) continue;
      row[j] -= copysign(excess, slack);
      row[i] += excess;
      regressions.variances[i] += excess;
    }
  }
}
