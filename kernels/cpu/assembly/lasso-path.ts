// The lasso in covariance form for a large matrix: solve on a working set, and widen that while others are pulled in.
import { Lasso, lassoViolation, layOutLasso, solveLasso } from './precision/lasso';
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

/** The zeros whose pull is more than `margin` above their penalty. */
function countAbove(b: Doubles, residuals: Doubles, penalties: Doubles, size: i32, margin: f64): i32 {
  let count = 0;
  for (let j = 0; j < size; j++) count += i32(b[j] == 0) & i32(abs(residuals[j]) - penalties[j] > margin);
  return count;
}

/** The support, and the columns that are pulled in hardest. */
function chooseMembers(gram: Gram, b: Doubles, residuals: Doubles, usual: f64, penalties: Doubles): i32 {
  let count = listNonzeros(gram, b);
  const room = count + LEAST_ROOM;
  let margin = 0.0;
  // Tied columns could all drop out at once, so the last margin with too many is kept.
  for (let next = 1.1 * usual + 1e-4; countAbove(b, residuals, penalties, gram.size, next - usual) > room; next *= 1.1)
    margin = next - usual;
  for (let j = 0; j < gram.size; j++)
    if (b[j] == 0 && abs(residuals[j]) - penalties[j] > margin) gram.members[count++] = j;
  return count;
}

export function lassoScratchDoubles(size: i32): i32 {
  return 4 + size * (size + 6);
}

function gatherMembers(gram: Gram, count: i32, ridge: f64, scratch: Doubles): Lasso {
  const lasso = layOutLasso(scratch, count);
  lasso.coefficients = lasso.gram.from(count * count);
  const members = gram.members;
  for (let a = 0; a < count; a++) {
    const source = gram.entries.from(members[a] * gram.size);
    const row = lasso.gram.from(a * count);
    for (let c = 0; c < count; c++) row[c] = source[members[c]];
    row[a] += ridge;
  }
  return lasso;
}

/** One round. `usual` is the scale of the penalties. */
export function improveLasso(
  gram: Gram,
  ridge: f64,
  usual: f64,
  penalties: Doubles,
  tolerance: f64,
  b: Doubles,
  residuals: Doubles,
  scratch: Doubles,
): void {
  const lasso = gatherMembers(gram, chooseMembers(gram, b, residuals, usual, penalties), ridge, scratch);
  for (let a = 0; a < lasso.size; a++) {
    lasso.coefficients[a] = b[gram.members[a]];
    lasso.residuals[a] = residuals[gram.members[a]];
    lasso.penalties[a] = penalties[gram.members[a]];
  }
  // The set may still change, so a rough solution serves until the violation is small.
  solveLasso(lasso, max(0.5 * tolerance, 0.01 * lassoViolation(lasso)));
  for (let a = 0; a < lasso.size; a++) b[gram.members[a]] = lasso.coefficients[a];
}
