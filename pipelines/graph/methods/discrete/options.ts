import * as v from 'valibot';
import { wholeNumber } from '../../../options.js';

export const DISCRETE_FORMS = ['nodewise', 'glasso'] as const;
export type DiscreteForm = (typeof DISCRETE_FORMS)[number];

export interface DiscreteOptions {
  /** For 'discrete': products of up to so many columns join each regression, as cycles need. Default 1, for none. */
  readonly degree?: number;
  /** With `degree`: how many of a column's strongest partners make its products. Default 2.5 times `degree`. */
  readonly candidates?: number;
}

export const DISCRETE_SCHEMAS = {
  degree: v.optional(wholeNumber(1, 8)),
  candidates: v.optional(wholeNumber(2, 1e6)),
};

export interface DiscreteDetails {
  readonly form: DiscreteForm;
  /** Null for the glasso form. */
  readonly rule: 'and' | 'or' | null;
  /** The indicators of all columns together: one fewer than the levels of each. */
  readonly features: number;
  /** Of their covariance matrix, whitened within each column, before any repair. */
  readonly leastEigenvalue: number;
  /** The products of columns in the regressions of the reported fit. */
  readonly products: readonly { readonly response: string; readonly columns: readonly string[] }[];
}
