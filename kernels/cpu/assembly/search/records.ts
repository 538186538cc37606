// What a chain over graphs keeps. The host lays these out in search/chain.ts.
import { Doubles, Ints } from '../views';

/** The current graph and its maximum-likelihood estimate. */
@unmanaged
export class Model {
  size: i32;
  /** The correlations that it is fitted to. */
  fitted: Doubles;
  /** The inverse of the estimate. */
  covariance: Doubles;
  /** For each two columns, the number of their candidate, or -1. */
  candidateAt: Ints;
  isEdge: Ints;
  /** The estimate at each candidate, and its diagonal. */
  values: Doubles;
  diagonal: Doubles;

  joins(first: i32, second: i32): bool {
    const candidate = this.candidateAt[first * this.size + second];
    return candidate >= 0 && this.isEdge[candidate] != 0;
  }
}

/** A few columns, among which the estimate is refitted while all its other entries stay. */
@unmanaged
export class Window {
  capacity: i32;
  size: i32;
  /** The first two are the ends of the pair that is flipped. */
  members: Ints;
  relevance: Doubles;
  /** The inverse of the members' covariance, before and after the flip. */
  before: Doubles;
  after: Doubles;
  /** The inverse of `after`. */
  covariance: Doubles;
  work: Doubles;
  /** The entries that may change, as places among the members: the diagonal and the edges. */
  freeCount: i32;
  freeRows: Ints;
  freeColumns: Ints;
  direction: Doubles;
  hessian: Doubles;
  /** A row as long as the model's for each member, twice, and one more. */
  panels: Doubles;
}

@unmanaged
export class Chain {
  model: Model;
  window: Window;
  candidateCount: i32;
  sources: Ints;
  targets: Ints;
  judged: Doubles;
  priors: Doubles;
  charges: Doubles;
  /** Sums over the steps that count. */
  visits: Doubles;
  valueSums: Doubles;
  diagonalSums: Doubles;
}
