import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import { numberWhere, parseOptions } from '../options.js';
import { COVERAGE } from './options.js';
import { studentQuantile, studentTail } from './student.js';

export interface PoolOptions {
  /** Of the confidence interval. Default 0.95. */
  readonly coverage?: number;
  /** Those of the analysis if no cell were missing, such as n - 2 for a slope. Default: infinitely many. */
  readonly degreesOfFreedom?: number;
}

export interface Pooled {
  readonly estimate: number;
  readonly standardError: number;
  readonly lower: number;
  readonly upper: number;
  /** Two-sided, against a true value of 0. */
  readonly pValue: number;
  readonly degreesOfFreedom: number;
  /** The share of the information about the estimate that the holes cost. */
  readonly missingInformation: number;
}

interface Analysis {
  readonly estimate: number;
  readonly standardError: number;
}

const SCHEMAS = {
  coverage: COVERAGE,
  degreesOfFreedom: v.optional(numberWhere((value) => value >= 1, 'a number of at least 1')),
};

function checkAnalyses(analyses: readonly Analysis[]): void {
  const remedy = 'Give { estimate, standardError } for each completed table, with a standard error above 0.';
  if (!Array.isArray(analyses) || analyses.length < 2)
    throw new DataError('bad-data', `Pooling needs a list of at least 2 results. ${remedy}`);
  const isValid = (analysis: Analysis): boolean =>
    Number.isFinite(analysis?.estimate) && Number.isFinite(analysis.standardError) && analysis.standardError > 0;
  const odd = analyses.findIndex((analysis) => !isValid(analysis));
  if (odd >= 0) throw new DataError('bad-data', `Result ${odd + 1} cannot be pooled. ${remedy}`);
}

/**
 * Combines one estimate from each completed table by Rubin's (1987) rules, with the degrees of freedom of Barnard and
 * Rubin (1999).
 *
 * @example
 * poolEstimates([{ estimate: 1.2, standardError: 0.3 }, { estimate: 1.4, standardError: 0.3 }]);
 */
export function poolEstimates(analyses: readonly Analysis[], options?: PoolOptions): Pooled {
  const { coverage, degreesOfFreedom: complete } = parseOptions(SCHEMAS, options);
  checkAnalyses(analyses);
  const m = analyses.length;
  const mean = (term: (analysis: Analysis) => number): number =>
    analyses.reduce((sum, each) => sum + term(each), 0) / m;
  const estimate = mean((analysis) => analysis.estimate);
  const within = mean(({ standardError }) => standardError ** 2);
  const between = (mean((analysis) => (analysis.estimate - estimate) ** 2) * m) / (m - 1);
  const total = within + (1 + 1 / m) * between;
  const observedShare = within / total;
  const observed = complete === undefined ? Infinity : ((complete + 1) / (complete + 3)) * complete * observedShare;
  const degreesOfFreedom = 1 / ((1 - observedShare) ** 2 / (m - 1) + 1 / observed);
  const standardError = Math.sqrt(total);
  const radius = standardError * studentQuantile((1 - coverage) / 2, degreesOfFreedom);
  return {
    estimate,
    standardError,
    lower: estimate - radius,
    upper: estimate + radius,
    pValue: 2 * studentTail(Math.abs(estimate) / standardError, degreesOfFreedom),
    degreesOfFreedom,
    missingInformation: 1 - observedShare * (1 - 2 / (degreesOfFreedom + 3)),
  };
}
