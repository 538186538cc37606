import * as v from 'valibot';
import { HOLE_CORRECTIONS, type HoleCorrection } from '../../../../kernels/score-matching.js';
import { numberWhere, oneOf } from '../../../options.js';

export const FAMILY_NAMES = ['gaussian', 'non-negative', 'normal-conditional'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

export interface ScoreMatchingOptions {
  /** For 'score-matching': the family of densities. Default 'gaussian', which works on a correlation matrix. */
  readonly family?: FamilyName;
  /** For the other families: how moments are estimated from incomplete rows. Default 'available-cases'. */
  readonly holeCorrection?: HoleCorrection;
  /** For the other families: a ridge, from 1 (none) to 2. Default: the least of a few steps that bounds the loss. */
  readonly diagonalMultiplier?: number;
}

export const SCORE_MATCHING_SCHEMAS = {
  family: v.optional(oneOf(FAMILY_NAMES), 'gaussian'),
  holeCorrection: v.optional(oneOf(HOLE_CORRECTIONS), 'available-cases'),
  diagonalMultiplier: v.optional(numberWhere((value) => value >= 1 && value <= 2, 'a number from 1 to 2')),
};

/** With y = (x - centre) / scale, the column adds linear y + square y^2 to the log density. */
export interface ColumnTerms {
  readonly column: string;
  readonly centre: number;
  readonly scale: number;
  readonly linear: number;
  readonly square: number;
}

/** The edge adds product y y' + squares (y y')^2 to the log density. */
export interface EdgeTerms {
  readonly source: string;
  readonly target: string;
  readonly product: number;
  readonly squares: number;
}

/** All but the family are null for 'gaussian', whose model is the precision matrix. */
export interface ScoreMatchingDetails {
  readonly family: FamilyName;
  /** Null also for a table without holes. */
  readonly holeCorrection: HoleCorrection | null;
  /** That of the reported estimate. A refit may do without the one that the path needed. */
  readonly diagonalMultiplier: number | null;
  readonly density: { readonly columns: readonly ColumnTerms[]; readonly edges: readonly EdgeTerms[] } | null;
}
