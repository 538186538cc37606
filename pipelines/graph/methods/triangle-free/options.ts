import * as v from 'valibot';
import { numberWhere } from '../../../options.js';

export interface TriangleFreeOptions {
  /** For the 'significance' rule: the chance that any pair of independent columns gets an edge. Default 0.05. */
  readonly alpha?: number;
}

export const TRIANGLE_FREE_SCHEMAS = {
  alpha: v.optional(
    numberWhere((value) => value >= 1e-12 && value <= 0.5, 'a number from 1e-12 to 0.5'),
    0.05,
  ),
};
