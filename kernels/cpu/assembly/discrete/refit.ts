// The least-squares regression of a column on given terms, and what each neighbour is worth in it.
import { addScaled, dot } from '../vectors';
import { Doubles, Ints, recordAt } from '../views';
import { Node, RIDGE, entryOf, gatherMoments, invertSmall, summarise } from './node';

@unmanaged
export class Refit {
  /** The features, the column's own first, and the term of each. */
  size: i32;
  features: Ints;
  terms: Ints;
  /** For each neighbour, the positions of the column's features and then of those that would go with the neighbour. */
  testCount: i32;
  testStarts: Ints;
  testMembers: Ints;
  /** A row of `size` for each response. */
  coefficients: Doubles;
  gains: Doubles;
  inflations: Doubles;
}

export function blockRefitScratchDoubles(size: i32): i32 {
  return 6 * size * size;
}

function pick(matrix: Doubles, size: i32, members: Ints, count: i32, target: Doubles): void {
  for (let a = 0; a < count; a++)
    for (let b = 0; b < count; b++) target[a * count + b] = matrix[members[a] * size + members[b]];
}

function pickRange(matrix: Doubles, size: i32, from: i32, count: i32, target: Doubles): void {
  for (let a = 0; a < count; a++) target.from(a * count).copy(matrix.from((from + a) * size + from), count);
}

/** Replaces `inner` by outer inner outer. Both are symmetric. */
function sandwich(outer: Doubles, inner: Doubles, size: i32, work: Doubles): void {
  for (let a = 0; a < size; a++)
    for (let b = 0; b < size; b++) work[a * size + b] = dot(outer.from(a * size), inner.from(b * size), size);
  for (let a = 0; a < size; a++)
    for (let b = 0; b <= a; b++) {
      const entry = dot(work.from(a * size), outer.from(b * size), size);
      inner[a * size + b] = entry;
      inner[b * size + a] = entry;
    }
}

function sharedRows(node: Node, g: i32, h: i32): f64 {
  return entryOf(node.shared, node.columns, node.productsShared, node.terms, g, h);
}

/**
 * Means over different rows have errors that do not cancel. For features with n_g and n_h rows, of which they share
 * n_gh, the errors have n_gh / (n_g n_h) times the features' covariance.
 */
function scaleToErrors(node: Node, refit: Refit, moments: Doubles): void {
  for (let a = 0; a < refit.size; a++) {
    const g = refit.terms[a];
    for (let b = 0; b < refit.size; b++) {
      const h = refit.terms[b];
      moments[a * refit.size + b] *= sharedRows(node, g, h) / max(1.0, sharedRows(node, g, g) * sharedRows(node, h, h));
    }
  }
}

/** The mean ratio of `errors` to `residuals` over some of their directions. */
function meanRatio(residuals: Doubles, errors: Doubles, size: i32, from: i32, count: i32, work: Doubles): f64 {
  const other = work.from(count * count);
  pickRange(residuals, size, from, count, work);
  invertSmall(work, count, other);
  pickRange(errors, size, from, count, other);
  return dot(work, other, count * count) / count;
}

export function blockRefitTask(column: i32, scratch: Doubles, nodes: Node, refits: Refit, hasHoles: bool): void {
  const node = recordAt<Node>(nodes, column);
  const refit = recordAt<Refit>(refits, column);
  const size = refit.size;
  const width = node.width;
  const inverse = scratch;
  const errors = inverse.from(size * size);
  const part = errors.from(size * size);
  const partErrors = part.from(size * size);
  const work = partErrors.from(size * size);

  gatherMoments(node, node.matrix, refit.features, size, inverse);
  for (let a = 0; a < size; a++) inverse[a * (size + 1)] += RIDGE;
  if (hasHoles) errors.copy(inverse, size * size);
  invertSmall(inverse, size, work);
  if (hasHoles) {
    scaleToErrors(node, refit, errors);
    sandwich(inverse, errors, size, work);
  }

  pickRange(inverse, size, 0, width, node.covariance);
  invertSmall(node.covariance, width, work);
  summarise(node, work);
  refit.coefficients.clear(width * size);
  for (let r = 0; r < width; r++)
    for (let c = 0; c < width; c++)
      addScaled(refit.coefficients.from(r * size), -node.covariance[r * width + c], inverse.from(c * size), size);

  for (let test = 0; test < refit.testCount; test++) {
    const members = refit.testMembers.from(refit.testStarts[test]);
    const count = refit.testStarts[test + 1] - refit.testStarts[test];
    pick(inverse, size, members.from(width), count - width, part);
    const apart = invertSmall(part, count - width, work) - node.summary[0];
    pick(inverse, size, members, count, part);
    refit.gains[test] = apart - invertSmall(part, count, work);
    refit.inflations[test] = 1;
    if (!hasHoles) continue;
    // `part` is now the covariance of both ends given the other terms, which is where the edge is put to the test.
    pick(errors, size, members, count, partErrors);
    sandwich(part, partErrors, count, work);
    const neighbour = refit.terms[members[width]];
    const own = meanRatio(part, partErrors, count, 0, width, work) * sharedRows(node, column, column);
    const other =
      meanRatio(part, partErrors, count, width, count - width, work) * sharedRows(node, neighbour, neighbour);
    refit.inflations[test] = own * other;
  }
}
