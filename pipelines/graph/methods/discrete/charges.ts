// What a term must gain in a regression to be more than chance.
import type { Pairs } from '../../../../kernels/contract.js';
import { markSpanningEdges } from '../../../../kernels/spanning-tree.js';
import type { Covariances } from './covariances.js';
import { type Model, sharedWith } from './model.js';
import { barFor } from './noise.js';

/** By how much rare levels make the covariances overstate the evidence. */
function rarityOf({ covariances, design }: Model, column: number, term: number): number {
  const { apparent, deviance } = covariances.band;
  const p = covariances.terms.length;
  if (term >= p) return Math.max(1, design.products[column]!.spreads[term - p]);
  const pair = column * p + term;
  return deviance[pair] > 1 ? Math.max(1, apparent[pair] / deviance[pair]) : 1;
}

/**
 * The rise in the log-determinant that is as rare by chance as the chi-squared value `bar`. `predictors` counts the
 * regression's features, which Bartlett's correction takes off the rows that the term shares with the column.
 */
export function chargeFor(model: Model, column: number, term: number, predictors: number, bar: number): number {
  const terms = model.regressors[column];
  const [own, other] = [terms[column].width, terms[term].width];
  const rows = Math.max(1, sharedWith(model.design, column, term) - predictors - (own - other + 3) / 2);
  return (rarityOf(model, column, term) * barFor(own * other, bar)) / rows;
}

/**
 * 1 for the spanning forest of the edges whose tables alone are beyond chance. Holes make it hard to tell which of two
 * close columns a third depends on, but not that it depends on one, so these edges do not pay for that.
 */
export function findBackbone({ band, terms }: Covariances, { sources, targets }: Pairs, bar: number): Uint8Array {
  const strengths = Float64Array.from(sources, (j, e) => {
    const k = targets[e];
    return band.deviance[j * terms.length + k] / barFor(terms[j].width * terms[k].width, bar);
  });
  return markSpanningEdges({ sources, targets }, strengths, terms.length).map((spans, e) =>
    strengths[e] > 1 ? spans : 0,
  );
}
