// One sparse problem for each column of a symmetric matrix. Column j's solution is row j of `coefficients`.
import { Gram, findLassoResiduals, improveLasso, lassoScratchDoubles } from '../lasso-path';
import { largestViolation } from '../precision/lasso';
import { Doubles, Ints, isGiven } from '../views';
import { storeBasis } from './basis';
import { Outcome, Simplex, pivot, placeSimplex, simplexDoubles, simplexResidual, startFrom } from './simplex';

/** Beyond as many as the basis is large. After them it is inverted afresh. */
const PIVOTS_PER_ROUND = 100;
/** Of an indefinite matrix, whose lasso has no minimum. */
const DIVERGED = 1e8;

@unmanaged
export class Columns {
  size: i32;
  matrix: Doubles;
  weights: Doubles;
  mostRounds: i32;
  coefficients: Doubles;
  /** For each column: the violation of the optimality conditions, or NaN without a solution, and the rounds it took. */
  residuals: Doubles;
  rounds: Ints;
  /** For the simplex method: each column's last basis, and perhaps a proposed one. */
  bases: Ints;
  proposals: Ints;
}

export function columnScratchDoubles(size: i32): i32 {
  return max(simplexDoubles(size), 2 + 4 * (size + 1) + lassoScratchDoubles(size));
}

function fillPenalties(columns: Columns, j: i32, lambda: f64, penalties: Doubles): void {
  const weights = columns.weights.from(j * columns.size);
  for (let k = 0; k < columns.size; k++) {
    const weight = isGiven(columns.weights) ? weights[k] : 1;
    penalties[k] = weight == Infinity ? Infinity : lambda * weight;
  }
}

/** The lasso of column j on the others, from the coefficients that are there. */
export function lassoColumnTask(j: i32, scratch: Doubles, columns: Columns, lambda: f64, tolerance: f64): void {
  const size = columns.size;
  const gram = changetype<Gram>(scratch);
  gram.size = size;
  gram.entries = columns.matrix;
  gram.values = scratch.from(2);
  gram.members = changetype<Ints>(gram.values.from(size + 1));
  const penalties = gram.values.from(2 * (size + 1));
  const slopes = penalties.from(size + 1);
  fillPenalties(columns, j, lambda, penalties);
  penalties[j] = Infinity;

  const b = columns.coefficients.from(j * size);
  for (let round = 0; ; round++) {
    findLassoResiduals(gram, columns.matrix.from(j * size), 0, b, slopes);
    const violation = largestViolation(size, penalties, b, slopes);
    columns.residuals[j] = violation < DIVERGED ? violation : NaN;
    columns.rounds[j] = round;
    if (!(violation < DIVERGED)) b.clear(size);
    if (!(columns.residuals[j] > tolerance) || round == columns.mostRounds) return;
    improveLasso(gram, 0, lambda, penalties, tolerance, b, slopes, slopes.from(size + 1));
  }
}

/** Returns the rounds. `stored` holds the start, and then the result. */
function runSimplex(simplex: Simplex, stored: Ints, proposal: Ints, mostRounds: i32): i32 {
  for (let round = 0; round < mostRounds; round++) {
    const isProposed = round == 0 && isGiven(proposal) && startFrom(simplex, proposal);
    if (!isProposed && !startFrom(simplex, stored)) {
      stored[0] = 0;
      startFrom(simplex, stored);
    }
    let pivots = 0;
    let outcome = pivot(simplex);
    for (; outcome == Outcome.Pivoted && pivots < PIVOTS_PER_ROUND + simplex.count; pivots++) outcome = pivot(simplex);
    storeBasis(simplex, stored);
    if (outcome == Outcome.Infeasible) return -1;
    if (outcome == Outcome.Optimal) return round + i32(pivots > 0);
  }
  return mostRounds;
}

function solveDantzig(columns: Columns, j: i32, simplex: Simplex): void {
  const size = columns.size;
  const start = j * (2 * size + 1);
  const proposal = isGiven(columns.proposals) ? columns.proposals.from(start) : columns.proposals;
  const rounds = runSimplex(simplex, columns.bases.from(start), proposal, columns.mostRounds);
  columns.rounds[j] = rounds;
  columns.residuals[j] = rounds < 0 ? NaN : simplexResidual(simplex);
  const b = columns.coefficients.from(j * size);
  b.clear(size);
  for (let m = 0; m < simplex.count; m++)
    if (abs(simplex.coefficients[m]) > 1e-10) b[simplex.support[m]] = simplex.coefficients[m];
}

/** Column j of CLIME, whose target is that of the identity. */
export function dantzigColumnTask(j: i32, scratch: Doubles, columns: Columns, lambda: f64): void {
  const simplex = placeSimplex(scratch, columns.matrix, columns.size);
  simplex.target.clear(columns.size);
  simplex.target[j] = 1;
  fillPenalties(columns, j, lambda, simplex.bounds);
  simplex.bounds[j] = lambda;
  solveDantzig(columns, j, simplex);
}

/** The same for any target, as a single column. */
export function dantzigTask(_task: i32, scratch: Doubles, columns: Columns, target: Doubles, bound: f64): void {
  const simplex = placeSimplex(scratch, columns.matrix, columns.size);
  simplex.target.copy(target, columns.size);
  fillPenalties(columns, 0, bound, simplex.bounds);
  solveDantzig(columns, 0, simplex);
}
