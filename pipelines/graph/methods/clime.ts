// CLIME (Cai, Liu and Luo 2011): the precision matrix of least absolute sum whose product with S is within lambda of I.
import type { Coefficients, ColumnFit } from '../../../kernels/columns.js';
import type { SparseSymmetric } from '../../../kernels/contract.js';
import { OptionError } from '../../../kernels/errors.js';
import type { GraphMethod } from '../estimator.js';
import { columnwise } from './columnwise.js';

/** Of an edge's two entries, the smaller is kept. */
function toPrecision({ sources, targets, forward, backward, diagonal }: ColumnFit): SparseSymmetric {
  const values = forward.map((entry, e) => (Math.abs(entry) <= Math.abs(backward[e]) ? entry : backward[e]));
  return { sources, targets, values, diagonal };
}

function toRegressions(fit: ColumnFit): Coefficients {
  const { sources, targets, values, diagonal } = toPrecision(fit);
  const over = (ends: Int32Array): Float64Array => values.map((value, e) => -value / diagonal[ends[e]]);
  return { sources, targets, forward: over(sources), backward: over(targets) };
}

export const clime: GraphMethod<null> = (settings) => {
  if (settings.lambda !== undefined && settings.lambda >= 1) {
    const problem = `With the clime method, a \`lambda\` of ${settings.lambda} gives a matrix of zeros.`;
    throw new OptionError('bad-option', `${problem} Give one below 1; above 0.5 there are no edges.`);
  }
  return {
    subject: 'the clime method',
    citation: 'CLIME (Cai, Liu and Luo 2011)',
    ...columnwise(settings, {
      kind: 'dantzig',
      rule: 'and',
      // Without edges the diagonal is 1 - lambda, which must keep r (1 - lambda) within lambda.
      penaltyFor: (r) => r / (1 + r),
      // Among near copies a column can do without its own entry, and a precision matrix cannot.
      leastDiagonal: (lambda) => 1 - lambda,
      toRegressions,
      toPrecision,
    }),
  };
};
