// A Newton step on the support, by conjugate gradients. It settles the directions that are too flat for descent, as
// near copies make them. The host runs `scoreProductTask` between these calls.
import { addScaled } from '../vectors';
import { WorkingSet, inner, lengthOf, solveTwo, sumEnds, times } from './working-set';

function isMoving(set: WorkingSet, pair: i32): bool {
  return lengthOf(set.values.pair(2 * pair)) > 0;
}

/** The Hessian of a pair's penalty is this times w w', where w is its value turned by a right angle. */
function bendOf(set: WorkingSet, pair: i32): f64 {
  const length = lengthOf(set.values.pair(2 * pair));
  return set.penalties[pair] / (length * length * length);
}

function turned(set: WorkingSet, pair: i32): v128 {
  return f64x2(-set.values[2 * pair + 1], set.values[2 * pair]);
}

function precondition(set: WorkingSet, pair: i32): v128 {
  const downhill = set.downhill.pair(2 * pair);
  const curvature = set.curvatures.from(3 * pair);
  if (set.blocks.terms == 1) return times(1 / curvature[0], downhill);
  const bend = bendOf(set, pair);
  const first = set.values[2 * pair];
  const second = set.values[2 * pair + 1];
  const across = curvature[1] - bend * first * second;
  return solveTwo(curvature[0] + bend * second * second, across, curvature[2] + bend * first * first, downhill);
}

function imageOf(set: WorkingSet, pair: i32): v128 {
  const image = sumEnds(set, set.slotImages, pair);
  if (set.blocks.terms == 1) return image;
  const sideways = turned(set, pair);
  return f64x2.add(image, times(bendOf(set, pair) * inner(sideways, set.direction.pair(2 * pair)), sideways));
}

/** Sets the next direction, and returns the squared length of what is left of the gradient. */
function conjugate(set: WorkingSet, previousSquares: f64): f64 {
  let squares = 0.0;
  for (let e = 0; e < set.count; e++)
    if (isMoving(set, e)) squares += inner(set.downhill.pair(2 * e), precondition(set, e));
  for (let e = 0; e < set.count; e++) {
    if (!isMoving(set, e)) continue;
    const kept = times(squares / previousSquares, set.direction.pair(2 * e));
    set.direction.setPair(2 * e, f64x2.add(precondition(set, e), kept));
  }
  return squares;
}

export function startScoreNewton(set: WorkingSet): f64 {
  set.step.clear(2 * set.count);
  set.direction.clear(2 * set.count);
  for (let e = 0; e < set.count; e++) {
    if (!isMoving(set, e)) continue;
    const value = set.values.pair(2 * e);
    const pullBack = times(-set.penalties[e] / lengthOf(value), value);
    set.downhill.setPair(2 * e, f64x2.sub(pullBack, sumEnds(set, set.slotGradients, e)));
  }
  return conjugate(set, Infinity);
}

/** Takes what the last call returned. Where the loss does not bend up, it steps far and returns 0. */
export function conjugateScoreStep(set: WorkingSet, squares: f64, farStep: f64): f64 {
  let curvature = 0.0;
  for (let e = 0; e < set.count; e++)
    if (isMoving(set, e)) curvature += inner(set.direction.pair(2 * e), imageOf(set, e));
  const isFlat = !(curvature * farStep > squares);
  const length = isFlat ? farStep : squares / curvature;
  addScaled(set.step, length, set.direction, 2 * set.count);
  if (isFlat) return 0;
  for (let e = 0; e < set.count; e++)
    if (isMoving(set, e))
      set.downhill.setPair(2 * e, f64x2.sub(set.downhill.pair(2 * e), times(length, imageOf(set, e))));
  return conjugate(set, squares);
}

/** The share of the step at which a penalised pair passes zero. */
function crossingOf(set: WorkingSet, pair: i32): f64 {
  const value = set.values.pair(2 * pair);
  const outward = inner(value, set.step.pair(2 * pair));
  return outward < 0 && set.penalties[pair] > 0 ? -inner(value, value) / outward : Infinity;
}

export function firstScoreCrossing(set: WorkingSet): f64 {
  let first = Infinity;
  for (let e = 0; e < set.count; e++) first = min(first, crossingOf(set, e));
  return first;
}

/** Makes a share of the step the direction. Pairs that would pass zero stop there. */
export function proposeScoreStep(set: WorkingSet, share: f64): void {
  for (let e = 0; e < set.count; e++) {
    const stops = crossingOf(set, e) <= share;
    set.direction.setPair(2 * e, stops ? f64x2.neg(set.values.pair(2 * e)) : times(share, set.step.pair(2 * e)));
  }
}

/** Moves by the direction if that lowers the objective. */
export function acceptScoreStep(set: WorkingSet): bool {
  let rise = 0.0;
  for (let e = 0; e < set.count; e++) {
    const value = set.values.pair(2 * e);
    const change = set.direction.pair(2 * e);
    const moved = f64x2.add(value, change);
    const lengths = lengthOf(moved) + lengthOf(value);
    if (lengths == 0) continue;
    // The difference of the two lengths, in a form that does not cancel.
    rise += (set.penalties[e] * inner(change, f64x2.add(moved, value))) / lengths;
    rise += inner(change, sumEnds(set, set.slotGradients, e)) + 0.5 * inner(change, sumEnds(set, set.slotImages, e));
  }
  if (!(rise < 0)) return false;
  addScaled(set.values, 1, set.direction, 2 * set.count);
  addScaled(set.slotGradients, 1, set.slotImages, set.starts[set.blocks.size]);
  return true;
}
