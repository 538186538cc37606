// Fits at any penalty, each reached in short steps from a larger one. That keeps working sets small, and where holes
// make the loss non-convex it follows the minimum that grows out of the empty graph.
import { DataError } from '../../../../kernels/errors.js';
import type { ScoreFit, ScoreLoss } from '../../../../kernels/score-matching.js';
import { rounded } from '../../../wording.js';

export const LONGEST_STEP = 0.7;
/** Below this share of the largest penalty, the rest is one step. */
const LAST_STEP_BELOW = 1e-3;
/** A fit is kept as a start only if it is this far from the last one that was. */
const KEPT_STEP = 0.95;

export interface Descent {
  readonly largestPenalty: number;
  readonly multiplier: number;
  /** The least that is known to have a fit. */
  readonly leastPenalty: number;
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
  return {
    largestPenalty,
    multiplier,
    fit,
    get leastPenalty(): number {
      return kept.at(-1)!.lambda;
    },
  };
}

export function unboundedOnFreePairs(remedy: string): DataError {
  const problem =
    'The score-matching objective is unbounded at every penalty, on the pairs that `penaltyWeights` frees.';
  return new DataError('no-solution', `${problem} Free fewer pairs, or ${remedy}.`);
}

/** Names the least penalty that has worked, rounded up. */
export function unboundedAt(lambda: number, { leastPenalty }: Descent, remedy: string): DataError {
  const problem = `The score-matching objective is unbounded, or nearly so, at lambda = ${rounded(lambda)}`;
  const causes =
    'the rows are too few for so dense a graph, columns depend exactly on others, or holes make the moments disagree';
  const works = rounded(1.01 * leastPenalty);
  return new DataError('no-solution', `${problem}: ${causes}. Use a \`lambda\` of ${works} or more, or ${remedy}.`);
}
