// The group graphical lasso, a block column at a time. With W the running covariance of the other columns, -A the
// column's blocks of the precision matrix and T its diagonal block, A is a group lasso in the metric of 1 / T, and T
// solves T^2 - T = A'WA. The two steps alternate in the basis that makes T diagonal. W stays positive definite.
import { addScaled, dot, rotate } from '../vectors';
import { Doubles, recordAt } from '../views';
import { Node, summarise } from './node';
import { measureViolation, predictMoments } from './optimality';
import { WorkingSet, openWorkingSet, storeCoefficients, sweepTerms } from './working-set';

const MOST_SWEEPS = 200;
const MOST_ROUNDS = 8;
const MOST_JACOBI_PASSES = 20;
/** A visit shrinks its steps by this factor; the next sweep moves its problem anyway. */
const INNER_REDUCTION = 0.1;

function explained(set: WorkingSet, r: i32, c: i32): f64 {
  return dot(set.coefficients.from(r * set.size), set.images.from(c * set.size), set.size);
}

function rotateRows(rows: Doubles, length: i32, r: i32, c: i32, cosine: f64, sine: f64): void {
  rotate(rows.from(r * length), rows.from(c * length), cosine, sine, length);
}

/** Jacobi's rotations of the responses, which `basis` records. Returns false if A'WA was already diagonal. */
function rotateOnce(set: WorkingSet, basis: Doubles, tolerance: f64): bool {
  let hasRotated = false;
  for (let r = 0; r < set.width; r++) {
    for (let c = 0; c < r; c++) {
      const coupling = explained(set, r, c);
      if (abs(coupling) <= tolerance) continue;
      const angle = 0.5 * Math.atan((2 * coupling) / (explained(set, r, r) - explained(set, c, c)));
      const cosine = Math.cos(angle);
      const sine = Math.sin(angle);
      rotateRows(set.coefficients, set.size, r, c, cosine, sine);
      rotateRows(set.images, set.size, r, c, cosine, sine);
      rotateRows(set.targets, set.size, r, c, cosine, sine);
      rotateRows(basis, set.width, r, c, cosine, sine);
      hasRotated = true;
    }
  }
  return hasRotated;
}

function updateMetric(set: WorkingSet, basis: Doubles, tolerance: f64): void {
  for (let pass = 0; pass < MOST_JACOBI_PASSES; pass++) if (!rotateOnce(set, basis, tolerance)) break;
  for (let r = 0; r < set.width; r++) set.metric[r] = 2 / (1 + Math.sqrt(1 + 4 * max(0.0, explained(set, r, r))));
}

/** Leaves the coefficients in the column's own basis, and 1 / T as the node's covariance. */
function alternate(set: WorkingSet, node: Node, lambda: f64, tolerance: f64): void {
  const width = set.width;
  const size = set.size;
  const basis = set.spare;
  for (let entry = 0; entry < width * width; entry++) basis[entry] = f64(entry % (width + 1) == 0);
  updateMetric(set, basis, tolerance);
  for (let sweep = 0, goal = 0.0; sweep < MOST_SWEEPS; sweep++) {
    const step = sweepTerms(set, node, lambda);
    updateMetric(set, basis, tolerance);
    if (sweep == 0) goal = max(tolerance, INNER_REDUCTION * step * leastMetric(set));
    if (step <= goal) break;
  }
  set.images.copy(set.coefficients, width * size);
  set.coefficients.clear(width * size);
  node.covariance.clear(width * width);
  for (let r = 0; r < width; r++) {
    for (let c = 0; c < width; c++) {
      addScaled(set.coefficients.from(c * size), basis[r * width + c], set.images.from(r * size), size);
      addScaled(node.covariance.from(c * width), basis[r * width + c] * set.metric[r], basis.from(r * width), width);
    }
  }
}

function leastMetric(set: WorkingSet): f64 {
  let least = 1.0;
  for (let r = 0; r < set.width; r++) least = min(least, set.metric[r]);
  return least;
}

/** Writes W A / T, the column's new rows of W. */
function predictRows(set: WorkingSet, node: Node, covariance: Doubles, fitted: Doubles): void {
  const weights = fitted.from(set.width * node.features);
  for (let r = 0; r < set.width; r++) {
    weights.clear(set.size);
    for (let c = 0; c < set.width; c++)
      addScaled(weights, node.covariance[r * set.width + c], set.coefficients.from(c * set.size), set.size);
    const row = fitted.from(r * node.features);
    predictMoments(node, covariance, set.features, weights, set.size, row, weights.from(set.size));
  }
}

function hasEntrants(node: Node, lambda: f64, tolerance: f64): bool {
  for (let term = 0; term < node.terms; term++)
    if (node.pulls[term] > node.penalty(term, lambda) + tolerance) return true;
  return false;
}

/** Returns the largest change in the covariance. */
export function updateBlockColumn(
  nodes: Node,
  column: i32,
  covariance: Doubles,
  lambda: f64,
  tolerance: f64,
  scratch: Doubles,
): f64 {
  const node = recordAt<Node>(nodes, column);
  const size = node.features;
  let fitted = scratch;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const set = openWorkingSet(node, covariance, lambda, size, scratch);
    alternate(set, node, lambda, tolerance);
    storeCoefficients(set, node);
    fitted = set.spare;
    predictRows(set, node, covariance, fitted);
    measureViolation(node, fitted, node.coefficients, lambda);
    if (!hasEntrants(node, lambda, tolerance)) break;
  }
  const first = node.first;
  const end = first + node.width;
  let largest = 0.0;
  for (let i = first; i < end; i++) {
    const row = fitted.from((i - first) * size);
    for (let j = 0; j < size; j++) {
      if (j >= first && j < end) continue;
      largest = max(largest, abs(row[j] - covariance[i * size + j]));
      covariance[i * size + j] = row[j];
      covariance[j * size + i] = row[j];
    }
  }
  summarise(node, fitted);
  return largest;
}

/** The violation in a column's rows, where `opposite` is minus a precision matrix and `inverse` its exact inverse. */
export function blockResidualTask(
  column: i32,
  _scratch: usize,
  nodes: Node,
  opposite: Doubles,
  inverse: Doubles,
  lambda: f64,
  violations: Doubles,
): void {
  const node = recordAt<Node>(nodes, column);
  const size = node.features;
  const rows = inverse.from(node.first * size);
  let largest = measureViolation(node, rows, opposite.from(node.first * size), lambda);
  for (let r = 0; r < node.width; r++)
    for (let c = 0; c < node.width; c++) largest = max(largest, abs(rows[r * size + node.first + c] - f64(r == c)));
  violations[column] = largest;
}
