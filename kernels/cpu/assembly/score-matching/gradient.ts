// The gradient at all pairs, which certifies a fit or names the pairs that the working set lacks.
import { addScaled } from '../vectors';
import { Doubles, Ints, isGiven } from '../views';
import { WorkingSet } from './working-set';

/** Writes a column's own parameters, its part of the loss, and its part of the gradient. */
export function scoreGradientTask(
  column: i32,
  _scratch: Doubles,
  set: WorkingSet,
  multiplier: f64,
  owns: Doubles,
  losses: Doubles,
  gradients: Doubles,
): void {
  const blocks = set.blocks;
  const width = blocks.terms * blocks.size;
  const start = set.starts[column];
  const end = set.starts[column + 1];
  const linear = blocks.linear.from(column * width);
  const gradient = gradients.from(column * width);
  gradient.copy(linear, width);
  let twiceLoss = 0.0;
  for (let own = column * blocks.owns; own < (column + 1) * blocks.owns; own++) {
    const row = blocks.ownRows.from(own * width);
    let value = -blocks.ownLinear[own];
    for (let slot = start; slot < end; slot++) value -= row[set.entries[slot]] * set.values[set.lanes[slot]];
    owns[own] = value;
    twiceLoss += value * blocks.ownLinear[own];
    addScaled(gradient, value, row, width);
  }
  for (let slot = start; slot < end; slot++) {
    const value = set.values[set.lanes[slot]];
    if (value == 0) continue;
    const row = changetype<Doubles>(set.rows[slot]);
    addScaled(gradient, value, row, width);
    gradient[set.entries[slot]] += (multiplier - 1) * value * row[set.entries[slot]];
  }
  for (let slot = start; slot < end; slot++)
    twiceLoss += set.values[set.lanes[slot]] * (gradient[set.entries[slot]] + linear[set.entries[slot]]);
  losses[column] = twiceLoss / 2;
}

/**
 * Among a column's pairs outside the set: writes the largest violation and the penalty at which the first would enter,
 * and lists the partners that are pulled hardest, followed by -1. A column with many slots gets more of them.
 */
export function scoreViolatorsTask(
  column: i32,
  violations: Doubles,
  set: WorkingSet,
  gradients: Doubles,
  weights: Doubles,
  lambda: f64,
  tolerance: f64,
  extremes: Doubles,
  lists: Ints,
  listLength: i32,
): void {
  const size = set.blocks.size;
  const terms = set.blocks.terms;
  violations.clear(size);
  violations[column] = -1;
  for (let slot = set.starts[column]; slot < set.starts[column + 1]; slot += terms) violations[set.entries[slot]] = -1;
  let largest = 0.0;
  let nextPenalty = 0.0;
  for (let k = 0; k < size; k++) {
    const weight = isGiven(weights) ? weights[column * size + k] : 1;
    if (violations[k] < 0 || weight == Infinity) continue;
    let squares = 0.0;
    for (let term = 0; term < terms; term++) {
      const sum = gradients[(column * terms + term) * size + k] + gradients[(k * terms + term) * size + column];
      squares += sum * sum;
    }
    violations[k] = sqrt(squares) - (weight > 0 ? 2 * lambda * weight : 0);
    largest = max(largest, violations[k]);
    if (weight > 0) nextPenalty = max(nextPenalty, sqrt(squares) / (2 * weight));
  }
  extremes[2 * column] = largest;
  extremes[2 * column + 1] = nextPenalty;

  const list = lists.from(column * listLength);
  const room = min(listLength - 1, 2 + (set.starts[column + 1] - set.starts[column]) / (2 * terms));
  let listed = 0;
  for (; listed < room; listed++) {
    let hardest = 0;
    for (let k = 1; k < size; k++) if (violations[k] > violations[hardest]) hardest = k;
    if (!(violations[hardest] > tolerance)) break;
    list[listed] = hardest;
    violations[hardest] = 0;
  }
  list[listed] = -1;
}
