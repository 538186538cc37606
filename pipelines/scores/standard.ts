// A margin that is linear in the values, for models that rest on a scatter matrix.
import { type Scale, finite } from '../margins/quantiles.js';

/** What becomes of a cell that is far from its column's centre: a hole, or the nearest value within reach. */
export const TAMINGS = ['hide', 'clip'] as const;
export type Taming = (typeof TAMINGS)[number];

export interface Standard {
  readonly centre: number;
  /** 0 for a column without spread, which gets no weight. */
  readonly scale: number;
  /** In scales from the centre. A cell beyond it is wild. */
  readonly reach: number;
  readonly taming: Taming;
}

/** No cell is wild, but sums of squares stay finite. */
export const FULL_REACH = 1e6;

export function isWild({ centre, scale, reach }: Standard, value: number): boolean {
  return Math.abs(value - centre) / scale > reach;
}

/** NaN for a hole, and for a hidden cell. */
export function standardise({ centre, scale, reach, taming }: Standard, value: number): number {
  const score = scale > 0 ? (value - centre) / scale : NaN;
  if (!(Math.abs(score) > reach)) return score;
  return taming === 'hide' ? NaN : Math.sign(score) * reach;
}

export function scaleOfStandard(standard: Standard): Scale {
  return {
    place(value, bounds) {
      const score = standardise(standard, value);
      bounds[0] = Number.isNaN(score) ? -Infinity : score;
      bounds[1] = Number.isNaN(score) ? Infinity : score;
    },
    valueAt: (score) => finite(standard.centre + standard.scale * score),
  };
}
