// What a graph estimator must offer. Each has a penalty, of which a larger one gives a sparser graph.
import type { Pairs, SparseSymmetric } from '../../kernels/contract.js';
import type { RepairReport } from '../correlation/repair.js';
import type { Job } from '../job.js';
import type { Selection } from '../selection/path.js';
import type { PlainRule } from '../selection/criteria.js';
import type { GraphData } from './graph-data.js';
import type { GraphOptions, GraphSettings } from './graph-options.js';

/** Mutual information is in nats, and has no sign. A `strength` is on a scale of the method's own. */
export type WeightKind = 'partial-correlation' | 'mutual-information' | 'strength';

export interface GraphFit extends Pairs {
  readonly weights: Float64Array;
  /** On the same pairs. Null where the model has no precision matrix. */
  readonly precision: SparseSymmetric | null;
  /** -2 log-likelihood of one row, up to a constant, or a loss in which a useless parameter gains as much. */
  readonly misfit: number;
  /** The free parameters behind the edges. */
  readonly parameters: number;
  /** The largest violation of the optimality conditions. It is 0 for a closed form or a finished search. */
  readonly residual: number;
  readonly iterations: number;
}

/** An unpenalised estimate on a given graph, with a value for each edge. */
export interface Refit extends GraphFit {
  /** The multiple of the usual charge that an edge must pay: 1 for a Pearson correlation of all rows. */
  readonly charges: Float64Array;
  /** How far the misfit can rise without the edge. */
  readonly gains: Float64Array;
  /** 1 where that bound is far too high, since a near copy can stand in for the edge. */
  readonly isFragile?: Uint8Array;
}

/** What a result says beside its edges. */
export interface Account<Details> {
  /** Of all pairs, row after row, on the scale of correlations. */
  readonly correlation: Float64Array;
  readonly repair: RepairReport | null;
  /** The devices that measured the pairs, and that found the graph. */
  readonly devices: { readonly pairs: string; readonly graph: string };
  readonly details: Details;
}

/** An estimator at work on one table. A fit is null where it does not exist. */
export interface Fitter<Fit extends GraphFit = GraphFit, Details = unknown> {
  /** The least penalty that removes every penalised edge. */
  readonly largestPenalty: number;
  /** Below about this penalty, fits follow the noise of a nearly singular problem. It is 0 for any other. */
  readonly noiseLevel: number;
  /** The mean number of rows that a pair shares. */
  readonly sharedRows: number;
  fit(lambda: number): Promise<Fit | null>;
  /** For the `refit` criterion. */
  refit?(graph: Pairs): Promise<Refit | null>;
  /** For the estimator's own rule of selection. */
  choose?(): Promise<Selection>;
  /** Called once, for the fit that is reported, which may be a refit. */
  account(fit: Fit | Refit): Promise<Account<Details>>;
}

export interface Estimator<Fit extends GraphFit = GraphFit, Details = unknown> {
  /** For messages, as in "the forest method". */
  readonly subject: string;
  /** For a report, as in "the graphical lasso (Friedman, Hastie and Tibshirani 2008)". */
  readonly citation: string;
  /** A `matrix` may be any correlation. The others need the rows, and `categories` may be nominal. */
  readonly input: 'matrix' | 'numbers' | 'categories';
  /** Its options among those that only some estimators have. The others are refused. */
  readonly reads: readonly (keyof GraphOptions)[];
  /** The rules of selection that it allows, beside those on subsamples. The first is the default. */
  readonly selects: readonly PlainRule[];
  readonly weight: WeightKind;
  /** It has no solver to stop, so `tolerance` and `maxIterations` are refused. */
  readonly isDirect?: boolean;
  /** On a subset of the rows, the job is silenced and columns may be constant. Those get no edge. */
  learn(job: Job, data: GraphData): Promise<Fitter<Fit, Details>>;
  /** For the `cv` criterion: the misfit on these rows of fits that were learnt on others. */
  judge?(job: Job, heldOut: GraphData): Promise<{ misfitOf(fit: Fit): number | Promise<number> }>;
}

/** Picks the form of a method that the options ask for. `given` holds them without defaults. */
export type GraphMethod<Details = unknown> = (
  settings: GraphSettings,
  given: GraphOptions,
) => Estimator<GraphFit, Details>;
