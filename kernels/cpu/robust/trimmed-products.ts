// What trimming does to the products of two standard normals with correlation cos(angle). Such a product is
// E (cos(angle) + cos(T)), with E exponential and T uniform from 0 to pi, so each moment is one integral over T.

const NODES = 48;
const NEWTON_STEPS = 12;

export interface TrimmedProducts {
  /** The expected size of a product that is kept and negative, or kept and positive; the others count as 0. */
  readonly negative: number;
  readonly positive: number;
}

/** The integral of `term` at the size of cos(angle) + cos(T), over the range of T where that has this sign. */
function integrate(angle: number, sign: 1 | -1, term: (size: number) => number): number {
  const [start, width] = sign > 0 ? [0, Math.PI - angle] : [Math.PI - angle, angle];
  if (width === 0) return 0;
  let sum = 0;
  for (let node = 0.5; node < NODES; node++)
    sum += term(Math.abs(Math.cos(angle) + Math.cos(start + (width * node) / NODES)));
  return (sum * width) / (NODES * Math.PI);
}

/** The size beyond which the share `trim` of the products lies. Its logarithm is convex, so Newton's steps only rise. */
function limitFor(angle: number, trim: number): number {
  const overAll = (term: (size: number) => number): number => integrate(angle, 1, term) + integrate(angle, -1, term);
  let limit = 0;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const beyond = overAll((size) => Math.exp(-limit / size));
    limit += (Math.log(beyond / trim) * beyond) / overAll((size) => Math.exp(-limit / size) / size);
  }
  return limit;
}

export function trimmedProducts(angle: number, trim: number): TrimmedProducts {
  const limit = limitFor(angle, trim);
  const keptSize = (size: number): number => size - Math.exp(-limit / size) * (size + limit);
  return { negative: integrate(angle, -1, keptSize), positive: integrate(angle, 1, keptSize) };
}

/** The expected square of a product of independent normals, counting those that are trimmed as 0. */
export function keptSquare(trim: number): number {
  const limit = limitFor(Math.PI / 2, trim);
  return (
    2 * integrate(Math.PI / 2, 1, (size) => 2 * size ** 2 - Math.exp(-limit / size) * (size ** 2 + (size + limit) ** 2))
  );
}
