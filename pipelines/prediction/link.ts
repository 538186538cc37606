// From scores to a target's distribution. A link is fitted to scores of held-out rows, because those of the training
// rows are far too sure when the columns are many.
import type { HostSteps } from '../../kernels/host.js';
import type { Posterior } from '../../kernels/latent.js';
import type { ModelColumn } from '../margins/columns.js';
import type { Scorer } from '../scores/scorer.js';
import type { Target } from './target.js';

export interface Calibration {
  readonly slope: number;
  readonly intercept: number;
  /** The standard deviation of an ordered target's latent value about its score. Null for unordered classes. */
  readonly noise: number | null;
}

export interface Link {
  /** The noise of a model without weights. */
  readonly plainNoise: number | null;
  /** The scores of some rows, as the other steps take them. */
  read(scorer: Scorer, scores: Posterior): Posterior;
  /** Twice the log-likelihood that the scores gain at their best scale. */
  gain(host: HostSteps, truth: Target, scores: Float64Array): Promise<number>;
  calibrate(host: HostSteps, truth: Target, scores: Posterior): Promise<Calibration>;
}

export interface ClassLink extends Link {
  /** The chance of each of the column's values, for each row. */
  chances(host: HostSteps, column: ModelColumn, scores: Posterior, noise: number | null): number[][];
}

/** A Cauchy prior of scale 2.5 on a standardised slope (Gelman et al. 2008), so that it is finite for separate classes. */
export function slopePenalty(slope: number): number {
  return Math.log1p((slope / 2.5) ** 2);
}
