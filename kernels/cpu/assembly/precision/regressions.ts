// A Gaussian graphical model as one regression for each column, and the covariance that they imply.
import { BAND, bandEnd } from '../linear/layout';
import { combineRows, sparseDot } from '../vectors';
import { Doubles, Ints } from '../views';

/** Column j is regressed on neighbours[starts[j]] to neighbours[starts[j + 1] - 1], which ascend. */
@unmanaged
export class Regressions {
  starts: Ints;
  neighbours: Ints;
  coefficients: Doubles;
  /** The residual variance of each column. */
  variances: Doubles;

  degree(column: i32): i32 {
    return this.starts[column + 1] - this.starts[column];
  }

  /** The covariance of a column's fitted value with the variable whose covariances are `row`. */
  covarianceWith(column: i32, row: Doubles): f64 {
    const start = this.starts[column];
    return sparseDot(this.coefficients.from(start), this.neighbours.from(start), this.degree(column), row);
  }
}

/** Sets a column's row of the covariance from its regression. `scratch` holds 2 doubles a neighbour. */
export function predictRow(
  regressions: Regressions,
  column: i32,
  covariance: Doubles,
  size: i32,
  scratch: Doubles,
): void {
  const rows = changetype<Ints>(scratch.from(regressions.degree(column)));
  let count = 0;
  for (let t = regressions.starts[column]; t < regressions.starts[column + 1]; t++) {
    rows[count] = regressions.neighbours[t];
    scratch[count] = regressions.coefficients[t];
    count += i32(regressions.coefficients[t] != 0);
  }
  const row = covariance.from(column * size);
  combineRows(row, covariance, size, rows, scratch, count);
  row[column] = regressions.variances[column] + regressions.covarianceWith(column, row);
}

export function predictRowTask(
  task: i32,
  scratch: Doubles,
  regressions: Regressions,
  batch: Ints,
  covariance: Doubles,
  size: i32,
): void {
  predictRow(regressions, batch[task], covariance, size, scratch);
}

/**
 * Completes the covariance after the rows of a batch were predicted: mirrors them into their columns, and fills in
 * the entries between members. No member may be a neighbour of another, and `batch` ascends.
 */
export function spreadBatchTask(
  band: i32,
  _scratch: usize,
  regressions: Regressions,
  batch: Ints,
  count: i32,
  covariance: Doubles,
  size: i32,
  bandsPerTask: i32,
): void {
  const first = band * bandsPerTask * BAND;
  const end = bandEnd((band + 1) * bandsPerTask - 1, size);
  let member = 0;
  while (member < count && batch[member] < first) member++;
  for (let i = first; i < end; i++) {
    const row = covariance.from(i * size);
    if (member == count || batch[member] != i) {
      for (let t = 0; t < count; t++) row[batch[t]] = covariance[batch[t] * size + i];
      continue;
    }
    for (let t = 0; t < member; t++) {
      const between = regressions.covarianceWith(batch[t], row);
      row[batch[t]] = between;
      covariance[batch[t] * size + i] = between;
    }
    member++;
  }
}
