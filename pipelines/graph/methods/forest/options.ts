import * as v from 'valibot';
import { wholeNumber } from '../../../options.js';
import type { Edge } from '../../estimate.js';

export const FOREST_FORMS = ['plain', 'scale-free', 'joint', 'blossom'] as const;
export type ForestForm = (typeof FOREST_FORMS)[number];

export interface ForestOptions {
  /** For the plain form of 'forest': the most columns in one tree. Default: no limit. */
  readonly treeSize?: number;
}

export const FOREST_SCHEMAS = { treeSize: v.optional(wholeNumber(2, 1e6)) };

export interface GroupForest {
  readonly label: string | number;
  readonly n: number;
  /** Weighted by the information within the group. */
  readonly edges: readonly Edge[];
}

export interface Blossom {
  /** The one of its columns that is also in the forest. */
  readonly pedicel: string | null;
  readonly columns: readonly string[];
}

export interface ForestDetails {
  readonly form: ForestForm;
  /** The pull towards hubs (scale-free) or shared edges (joint) that the held-out rows chose. 0 is none. */
  readonly prior: number | null;
  /** For the joint form. */
  readonly groups: readonly GroupForest[] | null;
  /** For the blossom form: the connected sets of columns whose edges are Gaussian. */
  readonly blossoms: readonly Blossom[] | null;
}
