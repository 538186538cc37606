// The optimality (KKT) conditions of a node's group lasso.
import { addScaled, combineRows, sparseDot } from '../vectors';
import { Doubles, Ints } from '../views';
import { Node, blockSquares, entryOf } from './node';

/** Writes the covariance of every feature with a blend of the `chosen` ones. `work` holds 2 `count` doubles. */
export function predictMoments(
  node: Node,
  gram: Doubles,
  chosen: Ints,
  weights: Doubles,
  count: i32,
  fitted: Doubles,
  work: Doubles,
): void {
  const size = node.starts[node.columns];
  const rows = changetype<Ints>(work.from(count));
  let singles = 0;
  for (let i = 0; i < count; i++) {
    rows[singles] = chosen[i];
    work[singles] = weights[i];
    singles += i32(weights[i] != 0 && chosen[i] < size);
  }
  combineRows(fitted, gram, size, rows, work, singles);
  for (let i = 0; i < count; i++) {
    if (chosen[i] >= size) addScaled(fitted, weights[i], node.products.from((chosen[i] - size) * node.features), size);
  }
  for (let feature = size; feature < node.features; feature++)
    fitted[feature] = sparseDot(weights, chosen, count, node.products.from((feature - size) * node.features));
}

/** Renews the pulls and returns the largest violation. `fitted` and `coefficients` have a row for each response. */
export function measureViolation(node: Node, fitted: Doubles, coefficients: Doubles, lambda: f64): f64 {
  const width = node.width;
  const first = node.first;
  const features = node.features;
  const size = node.starts[node.columns];
  let largest = 0.0;
  for (let term = 0; term < node.terms; term++) {
    const penalty = node.penalty(term, lambda);
    if (penalty == Infinity) continue;
    const from = node.starts[term];
    const to = node.starts[term + 1];
    const norm = Math.sqrt(blockSquares(coefficients, width, features, from, to));
    const slope = norm > 0 ? penalty / norm : 0;
    let squares = 0.0;
    for (let r = 0; r < width; r++) {
      for (let f = from; f < to; f++) {
        const target = entryOf(node.matrix, size, node.products, features, first + r, f);
        const gap = target - fitted[r * features + f] - slope * coefficients[r * features + f];
        squares += gap * gap;
      }
    }
    node.pulls[term] = norm > 0 ? 0 : Math.sqrt(squares);
    largest = max(largest, Math.sqrt(squares) - (norm > 0 ? 0 : penalty));
  }
  return largest;
}
