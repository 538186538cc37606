// From each column's regression to a graph with weights.
import type { Pairs } from '../../../../kernels/contract.js';
import type { Regression, Regressions } from '../../../../kernels/discrete.js';
import { pairKey, pairsOfKeys } from '../../../../kernels/pairs.js';
import { dot } from '../../../../kernels/small-vectors.js';
import type { GraphFit } from '../../estimator.js';
import type { EdgeRule } from '../../method-options.js';
import { type Model, sharedWith } from './model.js';
import { scarcity } from './noise.js';

export interface DiscreteFit extends GraphFit {
  readonly model: Model;
  readonly regressions: readonly Regression[];
}

export function meanDiagonal(matrix: Float64Array): number {
  const size = Math.sqrt(matrix.length);
  return matrix.reduce((sum, entry, position) => (position % (size + 1) === 0 ? sum + entry / size : sum), 0);
}

/** tr(K B M B'), for the inverse K of the residuals' covariance, a block B, and the covariance M of its features. */
function explainedBy(block: Float64Array, precision: Float64Array, features: Float64Array | null): number {
  const width = Math.sqrt(precision.length);
  const length = block.length / width;
  let sum = 0;
  for (let r = 0; r < width; r++) {
    for (let i = 0; i < length; i++) {
      let [left, right] = [0, features ? 0 : block[r * length + i]];
      for (let c = 0; c < width; c++) left += precision[r * width + c] * block[c * length + i];
      if (features) for (let j = 0; j < length; j++) right += block[r * length + j] * features[j * length + i];
      sum += left * right;
    }
  }
  return sum;
}

/** What one end makes of an edge's weight. A product counts in full for each of its columns. */
function weightFrom(model: Model, regressions: readonly Regression[], column: number, other: number): number {
  const { terms, isSigned } = model.covariances;
  const { blocks, precision } = regressions[column];
  const { covariance } = regressions[other];
  const single = blocks.get(other);
  const alone = single ? explainedBy(single, precision, covariance) : 0;
  let squares = alone;
  const regressors = model.regressors[column];
  for (const [term, block] of regressors.length > terms.length ? blocks : []) {
    if (term < terms.length || !regressors[term].columns.includes(other)) continue;
    squares += meanDiagonal(covariance) * explainedBy(block, precision, null);
  }
  const size = Math.sqrt(Math.max(0, squares) / Math.min(terms[column].width, terms[other].width));
  // Dependence that is mostly through products has no direction.
  const isNegative = isSigned[column] && isSigned[other] && 2 * alone > squares && single![0] < 0;
  return isNegative ? -size : size;
}

/**
 * The root mean square of the partial canonical correlations, which for two binary columns is their partial
 * correlation. It is the mean of what the two ends make of it, and has the sign of the stronger.
 */
export function weighEdges(
  model: Model,
  regressions: readonly Regression[],
  { sources, targets }: Pairs,
): Float64Array {
  return Float64Array.from(sources, (j, e) => {
    const ends = [weightFrom(model, regressions, j, targets[e]), weightFrom(model, regressions, targets[e], j)];
    const size = Math.min(1, (Math.abs(ends[0]) + Math.abs(ends[1])) / 2);
    return ends[0] + ends[1] < 0 ? -size : size;
  });
}

function joinNeighbourhoods({ regressors }: Model, regressions: readonly Regression[], rule: EdgeRule): Pairs {
  const p = regressions.length;
  const votes = new Map<number, number>();
  regressions.forEach(({ blocks }, column) => {
    for (const other of new Set([...blocks.keys()].flatMap((term) => regressors[column][term].columns))) {
      const key = pairKey(column, other, p);
      votes.set(key, (votes.get(key) ?? 0) + 1);
    }
  });
  const keys = [...votes.keys()].filter((key) => rule === 'or' || votes.get(key) === 2);
  return pairsOfKeys(keys, p);
}

/**
 * A block counts for 1, and for the rest of its entries as far as it is not shrunk (Yuan and Lin 2006). One from few
 * rows gains more by chance, and counts for as much more.
 */
function countParameters({ design, covariances }: Model, regressions: readonly Regression[], lambda: number): number {
  let count = 0;
  regressions.forEach(({ blocks }, column) => {
    for (const [term, block] of blocks) {
      const norm = Math.sqrt(dot(block, block));
      const entries = 1 + ((block.length - 1) * norm) / (norm + lambda * design.factors[column][term]);
      count += entries * scarcity(sharedWith(design, column, term), covariances.sharedRows);
    }
  });
  // An edge is in two regressions.
  return count / 2;
}

export function toFit(model: Model, solved: Regressions, lambda: number, rule: EdgeRule): DiscreteFit {
  const { regressions } = solved;
  const graph = joinNeighbourhoods(model, regressions, rule);
  const parameters = countParameters(model, regressions, lambda);
  return { ...solved, ...graph, weights: weighEdges(model, regressions, graph), precision: null, parameters, model };
}
