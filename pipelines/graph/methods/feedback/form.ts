// What the observed and the hidden form of the feedback method have in common.
import type { Pairs } from '../../../../kernels/contract.js';
import type { Refit } from '../../estimator.js';
import type { GaussianFit } from '../../gaussian.js';

export interface FeedbackFit extends GaussianFit {
  /** With hidden hubs, `precision` is that of the columns given them. */
  readonly hidden?: {
    readonly loadings: readonly Float64Array[];
    /** The columns alone have the precision matrix `precision`, less the outer product of each of these. */
    readonly couplings: readonly Float64Array[];
    /** Of that matrix. */
    readonly logDeterminant: number;
  };
}

export interface FeedbackForm {
  readonly hubs: readonly number[];
  /** Of the unpruned model, at each step of the search. */
  readonly misfits: readonly number[];
  readonly largestPenalty: number;
  fit(lambda: number): Promise<FeedbackFit>;
  refit?(graph: Pairs): Promise<Refit>;
}
