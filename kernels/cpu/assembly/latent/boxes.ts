// Boxes and their constants, as in kernels/latent.ts.
import { Doubles, Ints } from '../views';

export const LONE = -2;
export const JOINT = -1;
export const LEAST_VARIANCE_SHARE = 0.01;
export const HELD_PRECISION = 1e4;

@unmanaged
export class Boxes {
  size: i32;
  starts: Ints;
  coordinates: Ints;
  lows: Doubles;
  highs: Doubles;
  links: Ints;

  @inline
  isPoint(cell: i32): bool {
    return this.lows[cell] == this.highs[cell];
  }

  /** A first value for a cell: near 0, and well inside its interval. */
  @inline
  firstValue(cell: i32): f64 {
    const low = this.lows[cell];
    const high = this.highs[cell];
    const margin = 0.5 * min(1, high - low);
    return min(high - margin, max(low + margin, 0));
  }
}
