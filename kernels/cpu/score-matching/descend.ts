// Minimises on a working set: sweeps find the support, and a Newton step on it follows when they slow down.
import type { Workspace } from '../runtime/workspace.js';
import type { WorkingSet } from './working-set.js';

const MOST_SWEEPS = 8;
/** Sweeps go on while each leaves at most this share of the violation. */
const GOOD_SWEEP = 0.7;
const MOST_CONJUGATE_STEPS = 200;
/** A Newton step ends at this share of the squared gradient. */
const NEWTON_ACCURACY = 1e-3;
/** The longest step along one direction, where 1 is a step of coordinate descent. */
const FAR_STEP = 1e8;
const BACKTRACKING = 0.3;
const MOST_TRIALS = 10;
/** Multiples of a column's loss without pairs. One column must pass the second to count, and many the first. */
const GROWTH = { interpolating: 20, endless: 1e8 };

export interface Descent {
  readonly tolerance: number;
  readonly mostIterations: number;
  /** So many columns with so many parameters each can interpolate the rows. Infinity if the rows are enough. */
  readonly crowd: number;
}

async function takeNewtonStep(space: Workspace, { record, multiply }: WorkingSet): Promise<void> {
  let squares = space.call('startScoreNewton', record);
  const goal = NEWTON_ACCURACY * squares;
  for (let steps = 0; steps < MOST_CONJUGATE_STEPS && squares > goal; steps++) {
    await multiply();
    squares = space.call('conjugateScoreStep', record, squares, FAR_STEP);
  }
  const firstCrossing = space.call('firstScoreCrossing', record);
  let share = 1;
  for (let trial = 1; trial <= MOST_TRIALS; trial++) {
    space.call('proposeScoreStep', record, share);
    await multiply();
    if (space.call('acceptScoreStep', record)) return;
    // Up to the first crossing, no pair is cut short.
    const triesCrossing = share > firstCrossing && (BACKTRACKING * share < firstCrossing || trial === MOST_TRIALS - 1);
    share = triesCrossing ? firstCrossing : BACKTRACKING * share;
  }
}

/** Returns the number of iterations, or null if the loss has no bottom. */
export async function descend(space: Workspace, set: WorkingSet, descent: Descent): Promise<number | null> {
  const { record } = set;
  const runsAway = (): boolean =>
    space.call('countScoreRunaways', record, GROWTH.endless, 0) > 0 ||
    space.call('countScoreRunaways', record, GROWTH.interpolating, descent.crowd) >= descent.crowd;
  let violation = Infinity;
  for (let iteration = 1; ; iteration++) {
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      if (!space.call('sweepScore', record, iteration * MOST_SWEEPS + sweep)) return null;
      if (space.pace.isDue) await space.pace.pause();
      const before = violation;
      violation = space.call('scoreViolation', record);
      if (violation <= descent.tolerance || (sweep > 0 && violation > GOOD_SWEEP * before)) break;
    }
    if (Number.isNaN(violation) || runsAway()) return null;
    if (violation <= descent.tolerance || iteration >= descent.mostIterations) return iteration;
    await takeNewtonStep(space, set);
  }
}
