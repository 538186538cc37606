// Neighbourhood selection (Meinshausen and Bühlmann 2006): a lasso of each column on the others.
import type { ColumnFit } from '../../../kernels/columns.js';
import type { SparseSymmetric } from '../../../kernels/contract.js';
import type { GraphMethod } from '../estimator.js';
import { columnwise } from './columnwise.js';

/** Each regression gives a row of the precision matrix. An edge takes the mean of its two entries. */
function toPrecision({ sources, targets, forward, backward }: ColumnFit, variances: Float64Array): SparseSymmetric {
  const values = forward.map((_, e) => -(forward[e] / variances[sources[e]] + backward[e] / variances[targets[e]]) / 2);
  return { sources, targets, values, diagonal: variances.map((variance) => 1 / variance) };
}

export const neighbourhood: GraphMethod<null> = (settings) => {
  const { rule = 'or' } = settings;
  const shared = columnwise(settings, {
    kind: 'lasso',
    rule,
    penaltyFor: (correlation) => correlation,
    leastDiagonal: () => 0,
    toRegressions: (fit) => fit,
    toPrecision,
  });
  return {
    ...shared,
    subject: 'the neighbourhood method',
    citation: `neighbourhood selection under the ${rule.toUpperCase()} rule (Meinshausen and Bühlmann 2006)`,
    reads: [...shared.reads, 'rule'],
  };
};
