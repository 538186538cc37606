// The lasso in covariance form for a large matrix: solve on a working set, and widen that while others are pulled in.
import { Lasso, lassoViolation, solveLasso } from './precision/lasso';
import { combineRows } from './vectors';
import { Doubles, Ints } from './views';

/** A step adds at most so many columns, beyond as many as it has, so that a cold start stays sparse. */
const LEAST_ROOM = 16;

@unmanaged
export class Gram {
  size: i32;
  entries: Doubles;
  /** Work space, `size` entries each. */
  members: Ints;
  values: Doubles;
}

function listNonzeros(gram: Gram, vector: Doubles): i32 {
  let count = 0;
  for (let j = 0; j < gram.size; j++) {
    gram.members[count] = j;
    gram.values[count] = vector[j];
    count += i32(vector[j] != 0);
  }
  return count;
}

export function gramTimes(gram: Gram, vector: Doubles, image: Doubles): void {
  combineRows(image, gram.entries, gram.size, gram.members, gram.values, listNonzeros(gram, vector));
}

/** Writes target - (G + ridge I) b. */
export function findLassoResiduals(gram: Gram, target: Doubles, ridge: f64, b: Doubles, residuals: Doubles): void {
  gramTimes(gram, b, residuals);
  for (let j = 0; j < gram.size; j++) residuals[j] = target[j] - residuals[j] - ridge * b[j];
}

function countAbove(b: Doubles, residuals: Doubles, size: i32, level: f64): i32 {
  let count = 0;
  for (let j = 0; j < size; j++) count += i32(b[j] == 0) & i32(abs(residuals[j]) > level);
  return count;
}

/** The support, and the columns that are pulled in hardest. */
function chooseMembers(gram: Gram, b: Doubles, residuals: Doubles, penalty: f64): i32 {
  let count = listNonzeros(gram, b);
  const room = count + LEAST_ROOM;
  let level = penalty;
  // Tied columns could all drop out at once, so the last level with too many is kept.
  for (let next = 1.1 * level + 1e-4; countAbove(b, residuals, gram.size, next) > room; next *= 1.1) level = next;
  for (let j = 0; j < gram.size; j++) if (b[j] == 0 && abs(residuals[j]) > level) gram.members[count++] = j;
  return count;
}

export function lassoScratchDoubles(size: i32): i32 {
  return 4 + size * (size + 6);
}

function gatherMembers(gram: Gram, count: i32, ridge: f64, scratch: Doubles): Lasso {
  const lasso = changetype<Lasso>(scratch);
  lasso.size = count;
  lasso.coefficients = scratch.from(4);
  lasso.penalties = lasso.coefficients.from(count);
  lasso.residuals = lasso.penalties.from(count);
  lasso.direction = lasso.residuals.from(count);
  lasso.image = lasso.direction.from(count);
  lasso.support = changetype<Ints>(lasso.image.from(count));
  lasso.gram = lasso.image.from(2 * count);
  const members = gram.members;
  for (let a = 0; a < count; a++) {
    const source = gram.entries.from(members[a] * gram.size);
    const row = lasso.gram.from(a * count);
    for (let c = 0; c < count; c++) row[c] = source[members[c]];
    row[a] += ridge;
  }
  return lasso;
}

/** One round. It returns false, and changes nothing, if `b` already meets the tolerance. */
export function improveLasso(
  gram: Gram,
  ridge: f64,
  penalty: f64,
  tolerance: f64,
  b: Doubles,
  residuals: Doubles,
  scratch: Doubles,
): bool {
  let largest = 0.0;
  for (let j = 0; j < gram.size; j++)
    largest = max(largest, b[j] == 0 ? abs(residuals[j]) - penalty : abs(residuals[j] - copysign(penalty, b[j])));
  if (largest <= tolerance) return false;
  const lasso = gatherMembers(gram, chooseMembers(gram, b, residuals, penalty), ridge, scratch);
  for (let a = 0; a < lasso.size; a++) {
    lasso.coefficients[a] = b[gram.members[a]];
    lasso.residuals[a] = residuals[gram.members[a]];
    lasso.penalties[a] = penalty;
  }
  // The set may still change, so a rough solution serves until the violation is small.
  solveLasso(lasso, max(0.5 * tolerance, 0.01 * lassoViolation(lasso)));
  for (let a = 0; a < lasso.size; a++) b[gram.members[a]] = lasso.coefficients[a];
  return true;
}
