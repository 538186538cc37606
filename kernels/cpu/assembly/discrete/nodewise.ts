// The group lasso (Yuan and Lin 2006) of each column's features on the other terms, one column a task.
import { dot } from '../vectors';
import { Doubles, Ints, recordAt } from '../views';
import { Node, RIDGE, summarise } from './node';
import { measureViolation, predictMoments } from './optimality';
import {
  LEAST_ROOM,
  WorkingSet,
  openWorkingSet,
  storeCoefficients,
  sweepTerms,
  workingSetDoubles,
} from './working-set';

const MOST_SWEEPS = 50;

function roomFor(support: i32, widest: i32, features: i32): i32 {
  return min(features, 2 * support + LEAST_ROOM + widest);
}

/** For nodes with at most `support` features in use, out of `features`, and terms no wider than `widest`. */
export function groupLassoScratchDoubles(support: i32, widest: i32, features: i32): i32 {
  const room = roomFor(support, widest, features);
  return workingSetDoubles(room, widest) + widest * (features + 2 * widest) + 3 * room;
}

function findResidualCovariance(set: WorkingSet, covariance: Doubles): void {
  const size = set.size;
  for (let r = 0; r < set.width; r++) {
    const row = set.coefficients.from(r * size);
    for (let c = 0; c <= r; c++) {
      const crossed =
        dot(row, set.targets.from(c * size), size) +
        dot(set.coefficients.from(c * size), set.targets.from(r * size), size);
      const entry = (r == c ? 1 + RIDGE : 0) - crossed + dot(row, set.images.from(c * size), size);
      covariance[r * set.width + c] = entry;
      covariance[c * set.width + r] = entry;
    }
  }
}

/** One round for a node of the batch. It leaves the node's violation, and a bound on the features that it uses. */
export function groupLassoTask(
  task: i32,
  scratch: Doubles,
  nodes: Node,
  batch: Ints,
  lambda: f64,
  tolerance: f64,
  widest: i32,
  supports: Ints,
  violations: Doubles,
): void {
  const node = recordAt<Node>(nodes, batch[task]);
  const room = roomFor(supports[node.column], widest, node.features);
  const set = openWorkingSet(node, node.matrix, lambda, room, scratch);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) if (sweepTerms(set, node, lambda) <= 0.3 * tolerance) break;
  storeCoefficients(set, node);

  const fitted = set.spare;
  const work = fitted.from(set.width * node.features);
  for (let r = 0; r < set.width; r++) {
    const weights = set.coefficients.from(r * set.size);
    predictMoments(node, node.matrix, set.features, weights, set.size, fitted.from(r * node.features), work);
  }
  violations[node.column] = measureViolation(node, fitted, node.coefficients, lambda);
  supports[node.column] = set.size;
  findResidualCovariance(set, node.covariance);
  summarise(node, work);
}
