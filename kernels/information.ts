// The mutual information of all pairs of variables, from kernel density estimates on a grid.

export interface InformationPlan {
  /**
   * `gaussian` has its grid from 0 to 1, ends included (Liu et al. 2011). `reflected` is Epanechnikov's kernel, mirrored
   * at 0 and 1, on the midpoints of cells: it estimates a copula from ranks (Lu and Liu).
   */
  readonly kernel: 'gaussian' | 'reflected';
  readonly gridSize: number;
  /** Each variable's, in the joint densities. */
  readonly bandwidths: Float64Array;
  /** Those of the margins that a joint density is compared with. With null, they are the joint density's own. */
  readonly marginalBandwidths: Float64Array | null;
}
