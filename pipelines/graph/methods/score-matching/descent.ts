// Fits at any penalty, each reached in short steps from a larger one. That keeps working sets small, and where holes
// make the loss non-convex it follows the minimum that grows out of the empty graph.
import { DataError } from '../../../../kernels/errors.js';
import type { ScoreFit, ScoreLimits, ScoreLoss } from '../../../../kernels/score-matching.js';
import { rounded } from '../../../wording.js';
import type { GraphSettings } from '../../graph-options.js';

export const LONGEST_STEP = 0.7;
/** Below this share of the largest penalty, the rest is one step. */
const LAST_STEP_BELOW = 1e-3;
/** A fit is kept as a start only if it is this far from the last one that was. */
const KEPT_STEP = 0.95;
const BISECTIONS = 3;

/** Copies blow up two columns, which a slight ridge holds. Too few rows blow up at least as many as there are rows. */
export function limitsOf(settings: GraphSettings, rows: number, weights: Float64Array | null): ScoreLimits {
  const { tolerance, maxIterations } = settings;
  return { weights, tolerance, maxIterations, mostRunaways: Math.max(3, rows / 2) };
}

export interface Descent {
  readonly largestPenalty: number;
  readonly multiplier: number;
  /** Null where the loss is unbounded. */
  fit(lambda: number): Promise<ScoreFit | null>;
}

/** Null if the loss is unbounded on the free pairs alone. `isValid` says whether a minimum is a model. */
export async function openDescent(
  loss: ScoreLoss,
  multiplier: number,
  isValid: (fit: ScoreFit) => boolean = () => true,
): Promise<Descent | null> {
  const top = await loss.minimise({ lambda: Infinity, multiplier, start: null });
  if (top === null || !isValid(top)) return null;
  const largestPenalty = top.nextPenalty;
  const kept = [{ lambda: largestPenalty, fit: top }];
  let failedAt = -1;

  async function fit(goal: number): Promise<ScoreFit | null> {
    if (goal >= largestPenalty) return top;
    if (goal <= failedAt) return null;
    let last = kept.findLast(({ lambda }) => lambda >= goal)!;
    while (last.lambda > goal) {
      const isLast = last.lambda < LAST_STEP_BELOW * largestPenalty;
      const lambda = isLast ? goal : Math.max(goal, LONGEST_STEP * last.lambda);
      const found = await loss.minimise({ lambda, multiplier, start: last.fit });
      if (found === null || !isValid(found)) {
        failedAt = Math.max(failedAt, lambda);
        return null;
      }
      last = { lambda, fit: found };
      if (lambda < KEPT_STEP * kept.at(-1)!.lambda) kept.push(last);
    }
    return last.fit;
  }
  return { largestPenalty, multiplier, fit };
}

export function unboundedOnFreePairs(remedy: string): DataError {
  const problem =
    'The score-matching objective is unbounded at every penalty, on the pairs that `penaltyWeights` frees.';
  return new DataError('no-solution', `${problem} Free fewer pairs, or ${remedy}.`);
}

/** Searches above a penalty that fails for one that works, as it will be printed. */
export async function unboundedAt(
  lambda: number,
  { largestPenalty, fit }: Descent,
  remedy: string,
): Promise<DataError> {
  let [fails, works] = [lambda, Number(rounded(1.01 * largestPenalty))];
  for (let bisections = 0; bisections < BISECTIONS;) {
    const middle = Number(rounded(Math.max(LONGEST_STEP * works, (fails + works) / 2)));
    const isBracketed = fails > LONGEST_STEP ** 2 * works || middle < LAST_STEP_BELOW * largestPenalty;
    if ((await fit(middle)) === null) fails = middle;
    else works = middle;
    bisections += Number(isBracketed);
  }
  const problem = `The score-matching objective is unbounded at lambda = ${rounded(lambda)}`;
  const causes =
    'the rows are too few for so dense a graph, or columns depend exactly on others, or holes make the moments disagree';
  return new DataError('no-solution', `${problem}: ${causes}. A \`lambda\` of ${works} works; or ${remedy}.`);
}
