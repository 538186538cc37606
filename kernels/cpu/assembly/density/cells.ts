// The grid of normal scores of kernels/density.ts, and the Gaussian kernel on it.
import { Doubles } from '../views';

export const CELLS = 64;
export const CELL_WIDTH = 0.125;
export const TABLE = CELLS * CELLS;

export function cellOf(score: f64): i32 {
  return i32(max(0.0, min(f64(CELLS - 1), Math.floor(score / CELL_WIDTH) + f64(CELLS / 2))));
}

/** The score at which a cell starts, for any but the first. */
export function cellStart(cell: i32): f64 {
  return f64(cell - CELLS / 2) * CELL_WIDTH;
}

/** Fills 2 CELLS entries of `profile` with the kernel, whose peak is 1. */
export function fillKernel(profile: Doubles, bandwidth: f64): void {
  for (let place = 0; place < 2 * CELLS; place++) {
    const distance = (f64(place - CELLS) * CELL_WIDTH) / bandwidth;
    // The cut-off keeps products clear of subnormal numbers, which are slow.
    profile[place] = abs(distance) > 9 ? 0 : Math.exp(-0.5 * distance * distance);
  }
}

/** The weight of every cell, as seen from one. */
export function kernelAround(profile: Doubles, cell: i32): Doubles {
  return profile.from(CELLS - cell);
}
