// Coordinate descent by pairs, which finds the support.
import { addScaled, dot } from '../vectors';
import { Doubles } from '../views';
import { WorkingSet, gramRow, inner, lengthOf, solveTwo, sumEnds, times } from './working-set';

const MOST_NEWTON_STEPS = 30;

/** How far a pair is from its optimality condition. */
function violationOf(value: v128, gradient: v128, penalty: f64): f64 {
  const length = lengthOf(value);
  return length == 0 ? lengthOf(gradient) - penalty : lengthOf(f64x2.add(gradient, times(penalty / length, value)));
}

export function scoreViolation(set: WorkingSet): f64 {
  let largest = 0.0;
  for (let e = 0; e < set.count; e++)
    largest = max(largest, violationOf(set.values.pair(2 * e), sumEnds(set, set.slotGradients, e), set.penalties[e]));
  return largest;
}

/** The minimiser of v'Av / 2 - pull'v + penalty |v| is r (r A + penalty I)^-1 pull, for the r that is its length. */
function shrinkGroup(a: f64, b: f64, c: f64, pull: v128, penalty: f64): v128 {
  if (penalty == 0) return solveTwo(a, b, c, pull);
  let radius = 0.0;
  let unit = pull;
  // Newton's method on 1 / |unit| = 1, which rises to the root.
  for (let round = 0; round < MOST_NEWTON_STEPS; round++) {
    unit = solveTwo(radius * a + penalty, radius * b, radius * c + penalty, pull);
    const length = lengthOf(unit);
    if (length - 1 < 1e-14) break;
    const bent = solveTwo(radius * a + penalty, radius * b, radius * c + penalty, timesTwo(a, b, c, unit));
    radius += ((length - 1) * length * length) / inner(unit, bent);
  }
  return times(radius, unit);
}

function timesTwo(a: f64, b: f64, c: f64, right: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2(a, c), right), times(b, f64x2.shuffle(right, right, 1, 0)));
}

function spreadChange(set: WorkingSet, pair: i32, term: i32, change: f64): void {
  if (change == 0) return;
  for (let end = 2 * pair; end < 2 * pair + 2; end++) {
    const column = set.columns[end];
    const start = set.starts[column];
    const row = gramRow(set, column, set.slots[end] + term);
    addScaled(set.slotGradients.from(start), change, row, set.starts[column + 1] - start);
  }
}

/** Returns false if the pair is pulled along a direction in which the loss bends down. */
function updatePair(set: WorkingSet, pair: i32): bool {
  const a = set.curvatures[3 * pair];
  const b = set.curvatures[3 * pair + 1];
  const c = set.curvatures[3 * pair + 2];
  const penalty = set.penalties[pair];
  const old = set.values.pair(2 * pair);
  const pull = f64x2.sub(timesTwo(a, b, c, old), sumEnds(set, set.slotGradients, pair));
  const strength = lengthOf(pull);
  let updated = f64x2.splat(0);
  if (strength > penalty) {
    if (!(a > 0 && a * c > b * b)) return false;
    updated = set.blocks.terms == 1 ? times((1 - penalty / strength) / a, pull) : shrinkGroup(a, b, c, pull, penalty);
  }
  set.values.setPair(2 * pair, updated);
  const change = f64x2.sub(updated, old);
  spreadChange(set, pair, 0, f64x2.extract_lane(change, 0));
  spreadChange(set, pair, 1, f64x2.extract_lane(change, 1));
  return true;
}

/** In a fixed order, sweeps crawl where the columns share a strong factor. In a new order each time they do not. */
export function sweepScore(set: WorkingSet, round: i32): bool {
  const order = set.order;
  let state = u64(round);
  for (let e = 0; e < set.count; e++) {
    state = state * 6364136223846793005 + 1442695040888963407;
    const other = i32(((state >> 32) * u64(e + 1)) >> 32);
    order[e] = order[other];
    order[other] = e;
  }
  for (let turn = 0; turn < set.count; turn++) if (!updatePair(set, order[turn])) return false;
  return true;
}

/** The columns with so many nonzeros whose linear term is over `growth` times what it is without pairs. */
export function countScoreRunaways(set: WorkingSet, growth: f64, leastNonzeros: f64): i32 {
  const blocks = set.blocks;
  let runaways = 0;
  for (let column = 0; column < blocks.size; column++) {
    const own: Doubles = blocks.ownLinear.from(column * blocks.owns);
    let added = 0.0;
    let nonzeros = 0.0;
    for (let slot = set.starts[column]; slot < set.starts[column + 1]; slot++) {
      const value = set.values[set.lanes[slot]];
      added += set.slotLinear[slot] * value;
      nonzeros += f64(value != 0);
    }
    runaways += i32(nonzeros >= leastNonzeros && !(abs(added) <= growth * dot(own, own, blocks.owns)));
  }
  return runaways;
}
