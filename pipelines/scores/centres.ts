// Robust centres of single columns. Holes and infinite cells do not count.
import { average } from '../selection/validation.js';

/** 95% efficient for normal data. */
const HUBER = { reach: 1.345, rounds: 30, tolerance: 1e-6 };

/** These three give NaN if there are no values. */
export function meanOf(cells: Float64Array): number {
  const values = cells.filter(Number.isFinite);
  return values.length > 0 ? average(values) : NaN;
}

export function medianOf(cells: Float64Array): number {
  const sorted = cells.filter(Number.isFinite).toSorted();
  return sorted[(sorted.length - 1) >> 1] / 2 + sorted[sorted.length >> 1] / 2;
}

/** The mean in which no cell pulls further than a little over one `scale` (Huber 1964). */
export function huberMeanOf(cells: Float64Array, scale: number): number {
  const values = cells.filter(Number.isFinite);
  const reach = HUBER.reach * scale;
  let centre = medianOf(values);
  for (let round = 0, pull = Infinity; round < HUBER.rounds && Math.abs(pull) > HUBER.tolerance * scale; round++) {
    pull = 0;
    for (let i = 0; i < values.length; i++)
      pull += Math.max(-reach, Math.min(reach, values[i] - centre)) / values.length;
    centre += pull;
  }
  return centre;
}
