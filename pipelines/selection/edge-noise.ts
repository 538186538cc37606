// How much noisier the evidence for each edge is than a Pearson correlation of all rows would be.
import type { PrecisionFit } from '../../kernels/contract.js';
import { markSpanningEdges } from '../../kernels/spanning-tree.js';
import type { Evidence } from '../graph/evidence.js';

/** Without this allowance, true cliques of correlations near 0.9 are thinned out. */
const TOLERATED_NOISE = 2;
/** Set by simulation: it clears strong chains with holes of false edges, and hardly thins cliques. */
const HOLE_WEIGHT = 0.25;

/**
 * What a column adds to a strong partner has the variance 1 - r^2, and the likelihood expects errors to shrink with it.
 * The extra noise of the coarser margin does not, so it counts for more.
 */
function partnerNoise({ sources, targets, correlations }: PrecisionFit, noise: Float64Array): Float64Array {
  const extra = new Float64Array(noise.length);
  correlations.forEach((r, e) => {
    const amplified = (Math.abs(noise[sources[e]] - noise[targets[e]]) * r * r) / (1 - r * r);
    for (const column of [sources[e], targets[e]]) extra[column] = Math.max(extra[column], amplified - TOLERATED_NOISE);
  });
  return extra;
}

/** The edges outside the spanning forest of the strongest correlations. Only they rest on such differences. */
function closesCycle(fit: PrecisionFit): Uint8Array {
  return markSpanningEdges(fit, fit.correlations.map(Math.abs), fit.diagonal.length).map((spans) => 1 - spans);
}

export interface EdgeNoise {
  readonly charges: Float64Array;
  /** 1 where the edge rests on the small difference between one of its columns and a near copy. */
  readonly isFragile: Uint8Array;
}

/**
 * Pairs on different rows have errors that do not cancel in a partial correlation, as those of complete rows do. This is
 * how far the rest of the graph magnifies them, beyond what is tolerated.
 */
function magnification({ sources, targets, diagonal, correlations }: PrecisionFit, e: number): number {
  return Math.max(0, diagonal[sources[e]] * diagonal[targets[e]] * (1 - correlations[e] ** 2) ** 2 - TOLERATED_NOISE);
}

export function edgeNoise(fit: PrecisionFit, { n, noise, sharedRows, meanSharedRows }: Evidence): EdgeNoise {
  const extra = partnerNoise(fit, noise);
  const closes = meanSharedRows < n || extra.some((amount) => amount > 0) ? closesCycle(fit) : null;
  const isFragile = new Uint8Array(fit.sources.length);
  const charges = Float64Array.from(fit.sources, (j, e) => {
    const k = fit.targets[e];
    const scarcity = n / sharedRows(j, k);
    if (!closes?.[e]) return noise[j] * noise[k] * scarcity;
    const fromHoles = HOLE_WEIGHT * (scarcity - 1) * magnification(fit, e);
    isFragile[e] = Number(extra[j] + extra[k] > 0 || fromHoles > scarcity);
    return (noise[j] + extra[j]) * (noise[k] + extra[k]) * scarcity + fromHoles;
  });
  return { charges, isFragile };
}
