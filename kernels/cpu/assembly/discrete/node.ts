// One column's regression on all other terms, whose features are whitened within each term.
import { factorBlock } from '../linear/cholesky';
import { addScaled } from '../vectors';
import { Doubles, Ints } from '../views';

/** Keeps the residuals of a copied column off zero. */
export const RIDGE = 1e-6;

@unmanaged
export class Node {
  column: i32;
  /** The terms are the `columns`, and then this node's products. */
  columns: i32;
  terms: i32;
  starts: Ints;
  /** The covariances of the columns' features, and those of the products' features with all. */
  matrix: Doubles;
  products: Doubles;
  /** The rows that two terms share, laid out alike. */
  shared: Doubles;
  productsShared: Doubles;
  /** Each term's factor of the penalty, or Infinity. */
  factors: Doubles;
  /** A row of all features for each feature of the column. */
  coefficients: Doubles;
  /** For each term that is not in use, the norm of its covariance with the residuals. */
  pulls: Doubles;
  /** The log-determinant of the residuals' covariance, then that matrix, then its inverse. */
  summary: Doubles;

  get first(): i32 {
    return this.starts[this.column];
  }

  get width(): i32 {
    return this.starts[this.column + 1] - this.first;
  }

  get features(): i32 {
    return this.starts[this.terms];
  }

  get covariance(): Doubles {
    return this.summary.from(1);
  }

  get precision(): Doubles {
    return this.summary.from(1 + this.width * this.width);
  }

  penalty(term: i32, lambda: f64): f64 {
    return this.factors[term] == Infinity ? Infinity : lambda * this.factors[term];
  }
}

/** An entry of a symmetric matrix of `size` rows, whose first `cornerSize` are held apart from the band below them. */
export function entryOf(corner: Doubles, cornerSize: i32, band: Doubles, size: i32, i: i32, j: i32): f64 {
  const later = max(i, j);
  return later < cornerSize ? corner[i * cornerSize + j] : band[(later - cornerSize) * size + min(i, j)];
}

/** The covariances among the `chosen` features, with `matrix` for those of the columns. */
export function gatherMoments(node: Node, matrix: Doubles, chosen: Ints, count: i32, target: Doubles): void {
  const size = node.starts[node.columns];
  const features = node.features;
  for (let a = 0; a < count; a++) {
    for (let b = 0; b <= a; b++) {
      const moment = entryOf(matrix, size, node.products, features, chosen[a], chosen[b]);
      target[a * count + b] = moment;
      target[b * count + a] = moment;
    }
  }
}

/** The sum of squares in columns `from` to `to` of some rows. */
export function blockSquares(rows: Doubles, count: i32, stride: i32, from: i32, to: i32): f64 {
  let sum = 0.0;
  for (let r = 0; r < count; r++) for (let i = r * stride + from; i < r * stride + to; i++) sum += rows[i] * rows[i];
  return sum;
}

/** Inverts in place and returns the log-determinant, or NaN. `work` is as large as the matrix. */
export function invertSmall(matrix: Doubles, size: i32, work: Doubles): f64 {
  const logDeterminant = factorBlock(matrix, size, size, work);
  matrix.clear(size * size);
  for (let k = 0; k < size; k++) {
    const row = work.from(k * size);
    for (let i = 0; i <= k; i++) addScaled(matrix.from(i * size), row[i], row, k + 1);
  }
  return logDeterminant;
}

/** Completes the summary from its covariance. */
export function summarise(node: Node, work: Doubles): void {
  node.precision.copy(node.covariance, node.width * node.width);
  node.summary[0] = invertSmall(node.precision, node.width, work);
}
