// Counts the pairs of a short sequence of bytes in which the later one is smaller, 16 comparisons at a time.
import { sumQuarters } from '../vectors';
import { Ints } from '../views';

/** A long sequence is taken this many entries at a time. */
export const WINDOW = 64;
export const LONGEST_WINDOW = 127;
/** The sequence, then padding that nothing exceeds. */
export const WINDOW_BYTES = 192;
const PADDING: i8 = 127;

function padWindow(window: usize, length: i32): void {
  v128.store(window + length, i8x16.splat(PADDING));
  v128.store(window + length, i8x16.splat(PADDING), 16);
}

/** Fills the window with (value - origin) >> shift, which must lie from 0 to 127. */
export function fillWindow(window: usize, values: Ints, length: i32, origin: i32, shift: i32): void {
  const origins = i32x4.splat(origin);
  for (let i = 0; i < length; i += 8) {
    const from = changetype<usize>(values.from(i));
    const front = i32x4.shr_s(i32x4.sub(v128.load(from), origins), shift);
    const back = i32x4.shr_s(i32x4.sub(v128.load(from, 16), origins), shift);
    const halves = i16x8.narrow_i32x4_s(front, back);
    v128.store(window + i, i8x16.narrow_i16x8_s(halves, halves));
  }
  padWindow(window, length);
}

/** Minus the number of four successive later entries that are smaller, in each lane. */
function compareFour(own: v128, later: usize): v128 {
  const near = i8x16.add(i8x16.gt_s(own, v128.load(later)), i8x16.gt_s(own, v128.load(later, 1)));
  return i8x16.add(near, i8x16.add(i8x16.gt_s(own, v128.load(later, 2)), i8x16.gt_s(own, v128.load(later, 3))));
}

export function countFalls(window: usize, length: i32): i32 {
  const end = window + length;
  let totals = i16x8.splat(0);
  for (let first = window; first < end; first += 16) {
    const own = v128.load(first);
    let falls = i8x16.splat(0);
    for (let later = first + 1; later < end; later += 8) {
      falls = i8x16.sub(falls, i8x16.add(compareFour(own, later), compareFour(own, later + 4)));
    }
    totals = i16x8.add(totals, i16x8.extadd_pairwise_i8x16_u(falls));
  }
  return sumQuarters(i32x4.extadd_pairwise_i16x8_u(totals));
}
