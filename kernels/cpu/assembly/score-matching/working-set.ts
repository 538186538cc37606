// The loss on a working set of pairs, with each column's own parameters minimised out. A pair's values are the two
// lanes of a vector, of which a family with one term uses the first. Each value has a slot in both of its columns.
import { addScaled, combineRows, sumLanes } from '../vectors';
import { Doubles, Ints } from '../views';

/** A row of a column's Gram matrix has an entry for each term and partner, at term * size + partner. */
@unmanaged
export class Blocks {
  size: i32;
  terms: i32;
  /** Of each column. Their Gram matrix is the identity. */
  owns: i32;
  /** For each column: the rows of its own parameters, the linear coefficients of those, and those of its pairs. */
  ownRows: Doubles;
  ownLinear: Doubles;
  linear: Doubles;
}

@unmanaged
export class WorkingSet {
  blocks: Blocks;
  count: i32;
  // For each column: its first slot, and the place of its Gram matrix in `grams`.
  starts: Ints;
  gramStarts: Ints;
  grams: Doubles;
  // For each slot: the address of its row, its entry in a row, and its lane among the values.
  rows: Ints;
  entries: Ints;
  lanes: Ints;
  slotLinear: Doubles;
  slotGradients: Doubles;
  slotImages: Doubles;
  // For each pair. Its two ends each have a column and a first slot.
  columns: Ints;
  slots: Ints;
  penalties: Doubles;
  order: Ints;
  values: Doubles;
  /** What `scoreProductTask` multiplies. */
  direction: Doubles;
  step: Doubles;
  downhill: Doubles;
  curvatures: Doubles;
}

export function inner(first: v128, second: v128): f64 {
  return sumLanes(f64x2.mul(first, second));
}

export function lengthOf(lanes: v128): f64 {
  return sqrt(inner(lanes, lanes));
}

export function times(factor: f64, lanes: v128): v128 {
  return f64x2.mul(f64x2.splat(factor), lanes);
}

/** Solves with the symmetric matrix whose lower triangle is a, b, c. */
export function solveTwo(a: f64, b: f64, c: f64, right: v128): v128 {
  const first = f64x2.extract_lane(right, 0);
  const second = f64x2.extract_lane(right, 1);
  return times(1 / (a * c - b * b), f64x2(c * first - b * second, a * second - b * first));
}

export function sumEnds(set: WorkingSet, bySlot: Doubles, pair: i32): v128 {
  const first = set.slots[2 * pair];
  const second = set.slots[2 * pair + 1];
  if (set.blocks.terms == 1) return f64x2(bySlot[first] + bySlot[second], 0);
  return f64x2.add(bySlot.pair(first), bySlot.pair(second));
}

export function gramRow(set: WorkingSet, column: i32, slot: i32): Doubles {
  const start = set.starts[column];
  return set.grams.from(set.gramStarts[column] + (slot - start) * (set.starts[column + 1] - start));
}

/** Writes a column's Gram matrix and linear coefficients on its slots. */
export function gatherScoreTask(column: i32, scratch: Doubles, set: WorkingSet, multiplier: f64): void {
  const blocks = set.blocks;
  const width = blocks.terms * blocks.size;
  const start = set.starts[column];
  const count = set.starts[column + 1] - start;
  const entries = set.entries.from(start);
  for (let own = 0; own < blocks.owns; own++) {
    const ownRow = blocks.ownRows.from((column * blocks.owns + own) * width);
    for (let a = 0; a < count; a++) scratch[own * count + a] = ownRow[entries[a]];
  }
  for (let a = 0; a < count; a++) {
    const source = changetype<Doubles>(set.rows[start + a]);
    const row = gramRow(set, column, start + a);
    for (let b = 0; b < count; b++) row[b] = source[entries[b]];
    row[a] *= multiplier;
    let linear = blocks.linear[column * width + entries[a]];
    for (let own = 0; own < blocks.owns; own++) {
      const cross = scratch.from(own * count);
      addScaled(row, -cross[a], cross, count);
      linear -= cross[a] * blocks.ownLinear[column * blocks.owns + own];
    }
    set.slotLinear[start + a] = linear;
  }
}

/** Writes a column's Gram matrix times its part of the direction. */
export function scoreProductTask(column: i32, scratch: Doubles, set: WorkingSet): void {
  const start = set.starts[column];
  const count = set.starts[column + 1] - start;
  const rows = changetype<Ints>(scratch.from(count));
  let moving = 0;
  for (let a = 0; a < count; a++) {
    rows[moving] = a;
    scratch[moving] = set.direction[set.lanes[start + a]];
    moving += i32(scratch[moving] != 0);
  }
  combineRows(set.slotImages.from(start), gramRow(set, column, start), count, rows, scratch, moving);
}
