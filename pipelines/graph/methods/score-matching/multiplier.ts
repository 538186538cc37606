// The diagonal multiplier of Yu, Drton and Shojaie (2019), which bounds a loss whose Gram matrices are singular or
// indefinite. It is settled before any fit, so that all penalties share one objective.
import type { ScoreFit, ScoreLoss } from '../../../../kernels/score-matching.js';
import { type Descent, LONGEST_STEP, openDescent } from './descent.js';

const MULTIPLIERS = [1, 1.001, 1.01, 1.03, 1.1, 1.3, 1.6, 2];
/** A multiplier must hold down to the noise, or until there are so many edges for each column. */
const PROBED_EDGES = 4;

export interface Probe {
  /** The penalty below which edges are noise. */
  readonly noise: number;
  readonly sharedRows: number;
  readonly hasHoles: boolean;
}

/** A column's loss grows as the inverse of its least curvature, which holes blur by about 1 / sqrt(rows). */
export function isSteady(found: ScoreFit, sparsest: ScoreFit, { sharedRows, hasHoles }: Probe): boolean {
  const mostGrowth = hasHoles ? 1 + Math.sqrt(sharedRows) : Infinity;
  return !found.losses.some((loss, j) => Math.abs(loss / sparsest.losses[j]) > mostGrowth);
}

async function holds({ largestPenalty, fit }: Descent, probe: Probe): Promise<boolean> {
  const { noise } = probe;
  const sparsest = (await fit(largestPenalty))!;
  for (let lambda = largestPenalty; lambda > noise;) {
    lambda = Math.max(noise, LONGEST_STEP * lambda);
    const found = await fit(lambda);
    if (found === null || !isSteady(found, sparsest, probe)) return false;
    if (found.sources.length > PROBED_EDGES * found.losses.length) break;
  }
  return true;
}

/** With the least multiplier that holds, or else with the greatest. */
export async function openBounded(loss: ScoreLoss, probe: Probe): Promise<Descent | null> {
  let descent = null;
  for (const multiplier of MULTIPLIERS) {
    descent = await openDescent(loss, multiplier);
    if (descent !== null && (await holds(descent, probe))) break;
  }
  return descent;
}
