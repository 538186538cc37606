// How large a block of covariances gets by chance, and the pairs whose dependence rests on a few rows.
import type { ColumnBand, Term } from '../../../../kernels/discrete.js';
import { pairKey, pairsOfKeys } from '../../../../kernels/pairs.js';
import { warnOfPairs } from '../../../correlation/pair-warnings.js';
import type { Job } from '../../../job.js';
import { extendedCharge } from '../../../selection/information.js';
import type { GraphData } from '../../graph-data.js';

/** The chi-squared value at which the penalty treats blocks of all sizes alike. */
const USUAL_BAR = 16;
/** Covariances that overstate the evidence by this factor are not to be trusted. */
const MOST_OVERSTATEMENT = 1.5;

/**
 * About the chi-squared value with these degrees of freedom that is as rare as `bar` is with one. The norm of a standard
 * normal vector lies near the root of its length, and has the same tails for any length.
 */
export function barFor(freedom: number, bar: number): number {
  return (Math.sqrt(freedom) - 1 + Math.sqrt(bar)) ** 2;
}

/** How many times noisier an estimate from `shared` rows is than one from the `usual` number, if it is. */
export function scarcity(shared: number, usual: number): number {
  return Math.max(1, usual / shared);
}

/** The factor of the penalty on a block of so many entries: 1 for two binary columns, and Infinity without rows. */
export function penaltyFactor(freedom: number, shared: number, usual: number): number {
  return Math.sqrt((scarcity(shared, usual) * barFor(freedom, USUAL_BAR)) / USUAL_BAR);
}

/**
 * The keys of the pairs whose covariances would earn an edge, though the likelihood ratio of their table does not. Two
 * levels of one row each that meet by chance have a correlation of 1.
 */
export function findFlukes(job: Job, data: GraphData, band: ColumnBand, terms: readonly Term[]): number[] {
  const { n, names } = data;
  const p = names.length;
  const [lenient, strict] = [extendedCharge(n, p, 0.25), extendedCharge(n, p, 1)];
  const flukes: number[] = [];
  for (let j = 0; j < p; j++) {
    for (let k = j + 1; k < p; k++) {
      const [apparent, deviance] = [band.apparent[j * p + k], band.deviance[j * p + k]];
      if (apparent <= MOST_OVERSTATEMENT * deviance) continue;
      const freedom = terms[j].width * terms[k].width;
      if (apparent > barFor(freedom, lenient) && deviance < barFor(freedom, strict)) flukes.push(pairKey(j, k, p));
    }
  }
  const explain = (pairs: string): string =>
    `No edge is allowed for ${pairs}: the dependence rests on so few rows that it may be chance. ` +
    'Merge rare levels, or gather more rows.';
  warnOfPairs(job, names, pairsOfKeys(flukes, p), 'rests-on-few-rows', explain);
  return flukes;
}
