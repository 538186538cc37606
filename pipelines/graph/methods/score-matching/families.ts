// The families that work on rows. Each is written in the standardised cells z, with centred partners: that only moves
// the free parameters of a column, and makes the problem far better conditioned.
import type { PairTerm, Polynomial, ScoreParameters } from '../../../../kernels/score-matching.js';
import type { ColumnTerms, EdgeTerms, FamilyName } from './options.js';

export interface Scaling {
  readonly mean: number;
  readonly deviation: number;
}

export interface RowFamily {
  readonly name: Exclude<FamilyName, 'gaussian'>;
  readonly terms: readonly PairTerm[];
  /** The standard deviation of half the gradient of the first term in one row of well-behaved noise. */
  readonly noise: number;
  /** The weight of a column's squared slope in the loss. */
  slopeWeightOf(scaling: Scaling): Polynomial;
  /** The centre of the variable in which the density is reported. */
  centreOf(scaling: Scaling): number;
  edgeTerms(values: Float64Array): Pick<EdgeTerms, 'product' | 'squares'>;
  weightOf(terms: Pick<EdgeTerms, 'product' | 'squares'>): number;
}

/**
 * The truncated Gaussian with a location. The weight x (Yu, Drton and Shojaie 2019) wastes fewer rows than x^2 does. It
 * is scaled to mean 1, so columns far from 0 do not dominate.
 */
const nonNegative: RowFamily = {
  name: 'non-negative',
  terms: [{ own: [1], partner: [0, 1] }],
  noise: 1,
  slopeWeightOf: ({ mean, deviation }) => [1, mean > 0 ? deviation / mean : 0],
  centreOf: () => 0,
  edgeTerms: ([product]) => ({ product, squares: 0 }),
  weightOf: ({ product }) => product,
};

/** The log density has z'Bz and the sum of A z_j^2 z_k^2 over ordered pairs. A pair's values are B and A. */
const normalConditional: RowFamily = {
  name: 'normal-conditional',
  terms: [
    { own: [2], partner: [0, 1] },
    { own: [0, 4], partner: [-1, 0, 1] },
  ],
  noise: 2,
  slopeWeightOf: () => [1],
  centreOf: ({ mean }) => mean,
  edgeTerms: ([b, a]) => ({ product: 2 * b, squares: 2 * a }),
  weightOf: ({ product, squares }) => Math.hypot(product, squares),
};

export const ROW_FAMILIES = { 'non-negative': nonNegative, 'normal-conditional': normalConditional };

export function listEdgeTerms(family: RowFamily, fit: ScoreParameters, names: readonly string[]): EdgeTerms[] {
  const { length } = family.terms;
  return Array.from(fit.sources, (j, e) => ({
    source: names[j],
    target: names[fit.targets[e]],
    ...family.edgeTerms(fit.values.subarray(e * length, (e + 1) * length)),
  }));
}

/** Undoes the centring: the slope along z_j is own + own' z_j + the sum of product z_k + 2 squares z_j (z_k^2 - 1). */
export function listColumnTerms(
  family: RowFamily,
  fit: ScoreParameters,
  names: readonly string[],
  scalings: readonly Scaling[],
): ColumnTerms[] {
  const shifts = scalings.map((scaling) => (scaling.mean - family.centreOf(scaling)) / scaling.deviation);
  const columns = names.map((column, j) => ({
    column,
    centre: family.centreOf(scalings[j]),
    scale: scalings[j].deviation,
    linear: fit.own[2 * j] - fit.own[2 * j + 1] * shifts[j],
    square: fit.own[2 * j + 1] / 2,
  }));
  listEdgeTerms(family, fit, names).forEach(({ product, squares }, e) => {
    const ends = [fit.sources[e], fit.targets[e]];
    ends.forEach((j, end) => {
      columns[j].linear -= product * shifts[ends[1 - end]];
      columns[j].square -= squares;
    });
  });
  return columns;
}
