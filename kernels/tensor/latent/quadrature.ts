// Truncated-normal moments in float32. The closed form cancels in the tails and on narrow intervals, so the density is
// integrated about its mode instead, over the part of the interval where it is above exp(-DEPTH / 2) of its peak.

export const DEPTH = 36;
const NODES = 32;

/** Fejér's first rule on (0, 1), up to a common factor. */
export const QUADRATURE = Array.from({ length: NODES }, (_, k) => {
  const angle = (Math.PI * (k + 0.5)) / NODES;
  let weight = 1;
  for (let j = 1; j <= NODES / 2; j++) weight -= (2 * Math.cos(2 * j * angle)) / (4 * j * j - 1);
  return { node: (1 - Math.cos(angle)) / 2, weight };
});
