// The rule that gives a column its type, and the margin that a type implies. docs/methods.md states the rule.
import type { Margin, Tally } from '../../kernels/contract.js';
import { sumOf } from '../../kernels/small-vectors.js';

export const COLUMN_TYPES = ['continuous', 'binary', 'ordinal', 'truncated', 'nominal'] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

/** Where a truncated column has its mass. */
export type Truncation = 'lower' | 'upper' | 'both';

export interface Kind {
  readonly type: ColumnType;
  readonly truncation: Truncation | null;
}

const FEW_LEVELS = 10;
/** As a share of pairs. Rarer ties hardly weaken tau. */
const NOTABLE_TIES = 0.02;
const NOTABLE_MASS = 0.02;
/** Such as the zeros of a net change. A smaller one weakens tau by about the cube of its share. */
const INNER_MASS = { share: 0.1, rows: 5 };
/** Finer margins are coarsened, since the cost of a strong pair grows with the levels and the bridge hardly changes. */
const MOST_SEGMENTS = 2048;

/** The values between the lowest and the highest. */
interface Interior {
  readonly observed: number;
  readonly levels: number;
  readonly tiedShare: number;
  readonly largestCount: number;
}

function interiorOf(tally: Tally): Interior {
  let observed = 0;
  let tied = 0;
  let largestCount = 0;
  for (let level = 1; level < tally.length - 1; level++) {
    observed += tally[level];
    tied += tally[level] * (tally[level] - 1);
    largestCount = Math.max(largestCount, tally[level]);
  }
  return { observed, levels: tally.length - 2, largestCount, tiedShare: tied / Math.max(1, observed * (observed - 1)) };
}

function findTruncation(tally: Tally, interior: Interior): Truncation | null {
  const [lowest, highest] = [tally[0], tally[tally.length - 1]];
  const usualCount = Math.max(1, interior.observed / Math.max(1, interior.levels));
  const least = Math.max(3 * usualCount, NOTABLE_MASS * (lowest + interior.observed + highest));
  if (highest >= least) return lowest >= least ? 'both' : 'upper';
  return lowest >= least ? 'lower' : null;
}

/** For a column with at least two distinct values. */
export function inferKind(tally: Tally): Kind {
  if (tally.length === 2) return { type: 'binary', truncation: null };
  const interior = interiorOf(tally);
  const observed = tally[0] + interior.observed + tally[tally.length - 1];
  const hasFewLevels = tally.length <= FEW_LEVELS && observed >= 2 * tally.length;
  const isHeavilyTied = interior.tiedShare > NOTABLE_TIES && interior.observed >= 2 * interior.levels;
  const hasInnerMass = interior.largestCount >= Math.max(INNER_MASS.rows, INNER_MASS.share * observed);
  if (hasFewLevels || isHeavilyTied || hasInnerMass) return { type: 'ordinal', truncation: null };
  const truncation = findTruncation(tally, interior);
  return { type: truncation === null ? 'continuous' : 'truncated', truncation };
}

export function declaredKind(type: ColumnType, tally: Tally): Kind {
  return { type, truncation: type === 'truncated' ? (findTruncation(tally, interiorOf(tally)) ?? 'lower') : null };
}

function discreteMargin(tally: Tally): Margin {
  const observed = sumOf(tally);
  const leastCount = tally.length > MOST_SEGMENTS ? observed / MOST_SEGMENTS : 0;
  const shares = [0];
  for (let level = 1, below = 0, lastCut = 0; level < tally.length; level++) {
    below += tally[level - 1];
    if (Math.max(below - lastCut, tally[level]) < leastCount) continue;
    shares.push(below / observed);
    lastCut = below;
  }
  return { shares: Float64Array.from([...shares, 1]), continuous: -1 };
}

/** The tally may be that of a subset of the rows, where the column is constant or empty. */
export function marginOf({ type, truncation }: Kind, tally: Tally): Margin {
  if (type === 'continuous') return { shares: Float64Array.of(0, 1), continuous: 0 };
  if (truncation === null || tally.length < (truncation === 'both' ? 3 : 2)) return discreteMargin(tally);
  const observed = sumOf(tally);
  const lower = truncation === 'upper' ? [] : [tally[0] / observed];
  const upper = truncation === 'lower' ? [] : [1 - tally[tally.length - 1] / observed];
  return { shares: Float64Array.of(0, ...lower, ...upper, 1), continuous: lower.length };
}
