// The ways to score a point on the path. A new one is a function and a line in the table.
import type { Estimator, Fitter, GraphFit } from '../graph/estimator.js';
import type { GraphData } from '../graph/graph-data.js';
import type { Job } from '../job.js';
import { SUBSAMPLE_RULES, type SubsampleRule } from '../resampling/options.js';
import { crossValidation } from './cross-validation.js';
import { ebic, hbic } from './information.js';
import { refit } from './refit.js';

export type CriterionName = 'refit' | 'ebic' | 'hbic' | 'cv';

/** The rules that belong to single estimators, which apply them in `choose`. */
export const OWN_RULES = ['held-out', 'significance', 'none'] as const;
/** The rules that need only one table. */
export type PlainRule = CriterionName | (typeof OWN_RULES)[number];
export type SelectName = PlainRule | SubsampleRule;

export interface SelectionSettings {
  readonly select: CriterionName;
  readonly gamma: number;
  readonly folds: number;
  readonly pathLength: number | undefined;
  readonly pathRatio: number | undefined;
  readonly tolerance: number;
}

export interface SelectionContext {
  readonly job: Job;
  readonly data: GraphData;
  readonly estimator: Estimator;
  readonly fitter: Fitter;
  readonly settings: SelectionSettings;
  /** Sees the estimate that stands for each point. */
  onPoint?(lambda: number, fit: GraphFit): void;
}

export interface Scored {
  /** Lower is better. */
  readonly score: number;
  /** The estimate to report if this point wins. */
  readonly fit: GraphFit;
  /** The largest residual among the fits behind the score. */
  readonly residual: number;
}

/** Scores the penalised fit at a penalty. Null means that an estimate it needs does not exist. */
export type Scorer = (fit: GraphFit, lambda: number) => Promise<Scored | null>;

export interface Criterion {
  open(context: SelectionContext): Scorer | Promise<Scorer>;
  /** On a nearly singular matrix, an open-ended path ends at this multiple of the noise in the correlations. */
  readonly floor: number;
  /** Shrinkage hides the gain of the first edges, so the score can rise for long before it falls. */
  readonly hasHump: boolean;
  /** The options that only some criteria use. */
  readonly reads: readonly string[];
}

export const CRITERIA: Record<CriterionName, Criterion> = {
  refit: { open: refit, floor: 1, hasHump: false, reads: ['gamma'] },
  ebic: { open: ebic, floor: 0.5, hasHump: true, reads: ['gamma'] },
  hbic: { open: hbic, floor: 0.5, hasHump: true, reads: [] },
  cv: { open: crossValidation, floor: 0.5, hasHump: false, reads: ['folds'] },
};

export const PLAIN_RULES: readonly PlainRule[] = [...(Object.keys(CRITERIA) as CriterionName[]), ...OWN_RULES];
export const SELECT_NAMES: readonly SelectName[] = [...PLAIN_RULES, ...SUBSAMPLE_RULES];

export function isCriterion(select: SelectName): select is CriterionName {
  return select in CRITERIA;
}
