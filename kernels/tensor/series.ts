// The bridge as the power series of ../cpu/assembly/bridge/hermite.ts, and when its root in float32 can be trusted.

/** The fused form stops at the short degree for a tile whose roots are all proved there. */
export const DEGREES = { short: 16, long: 48 };
/** No root beyond this could be proved, and the series may not rise there. */
export const REACH = 0.9;
/** Stands for a root that is not proved. */
export const UNPROVED = 2;

/**
 * By Cauchy-Schwarz, the remainder past degree d is at most |r|^(d + 1) times the norms of the two margins' remaining
 * terms, and rounding adds `rounding` * |r| times the norms of all their terms. A root is proved if the two could move
 * it by no more than `error`, and Newton's last step was within `step`.
 */
export const PROOF = { error: 1e-5, rounding: 2e-7, step: 1e-4 };

/** The terms up to and including a degree. */
export function termCount(degree: number): number {
  return ((degree + 1) ** 2) >> 2;
}
