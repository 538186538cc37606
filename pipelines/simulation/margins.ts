// The margins of simulated columns, as increasing functions of a latent value z and its quantile level u.

/** A margin of one's own: the quantile function, from (0, 1) to the column's values. */
export type QuantileFunction = (share: number) => number;

export type Transform = (z: number, u: number) => number;

const COUNT_MEAN = 3;

function poissonQuantile(u: number): number {
  let count = 0;
  let mass = Math.exp(-COUNT_MEAN);
  for (let below = mass; below < u && mass > 1e-17; below += mass) mass *= COUNT_MEAN / ++count;
  return count;
}

export const MARGINS = {
  normal: (z) => z,
  skewed: (z) => Math.exp(z),
  binary: (_, u) => Number(u > 0.6),
  ordinal: (_, u) => 1 + [0.1, 0.3, 0.6, 0.85].filter((cut) => u > cut).length,
  count: (_, u) => poissonQuantile(u),
  truncated: (z, u) => (u < 0.4 ? 0 : Math.exp(z)),
  capped: (z) => Math.min(z, 0.5),
  bounded: (z) => Math.min(1, Math.max(0, 0.5 + 0.5 * z)),
} satisfies Record<string, Transform>;

export type MarginChoice = keyof typeof MARGINS | 'mixed' | QuantileFunction;

const MIXED = [MARGINS.skewed, MARGINS.binary, MARGINS.ordinal, MARGINS.truncated, MARGINS.count];

export function isMarginChoice(value: unknown): boolean {
  return (
    typeof value === 'function' || value === 'mixed' || (typeof value === 'string' && Object.hasOwn(MARGINS, value))
  );
}

export function transformsOf(choices: readonly MarginChoice[]): Transform[] {
  return choices.flatMap((choice): Transform[] => {
    if (typeof choice === 'function') return [(_, u) => choice(u)];
    return choice === 'mixed' ? MIXED : [MARGINS[choice]];
  });
}
