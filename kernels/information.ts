// The mutual information of all pairs of variables, from kernel density estimates on a grid. Each observation spreads
// its mass over the grid; a pair's table P is the mean outer product of those masses on the observations that it
// shares, and the estimate is the sum of P ln(P / (p q)) for margins p and q, also on those observations.

export interface InformationPlan {
  /**
   * `gaussian` has its grid from 0 to 1, ends included, and loses the mass beyond (Liu et al. 2011). `reflected` is
   * Epanechnikov's kernel, mirrored at 0 and 1, on the midpoints of cells, and scaled so that every observation has
   * mass 1: it estimates a copula from ranks (Lu and Liu).
   */
  readonly kernel: 'gaussian' | 'reflected';
  /** At least 2. */
  readonly gridSize: number;
  /**
   * Each variable's, in the joint densities. A reflected kernel needs from one cell up to 1. A variable whose bandwidth
   * is 0 has no information with any other.
   */
  readonly bandwidths: Float64Array;
  /** Those of the margins that a joint density is compared with. With null, they are the joint density's own. */
  readonly marginalBandwidths: Float64Array | null;
}

/** Added to each mass of a margin, so that a cell which only the joint density reaches has a finite logarithm. */
export const LEAST_MASS = 1e-9;

export interface KernelShape {
  /** The first point of the grid. */
  readonly origin: number;
  readonly step: number;
  /** In bandwidths. The Gaussian kernel is cut off where it has fallen to 4e-6 of its peak. */
  readonly reach: number;
  /** Further for a margin, whose logarithm is needed wherever the joint density reaches. */
  readonly marginalReach: number;
}

export function kernelShape({ kernel, gridSize }: InformationPlan): KernelShape {
  return kernel === 'gaussian'
    ? { origin: 0, step: 1 / (gridSize - 1), reach: 5, marginalReach: 6.5 }
    : { origin: 0.5 / gridSize, step: 1 / gridSize, reach: 1, marginalReach: 1 };
}
