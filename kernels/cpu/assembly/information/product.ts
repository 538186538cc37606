// A pair's table is a sparse matrix times a dense one: a kernel reaches few points of the grid, so each band of two
// lines of the table sums only over the observations that reach it. The sums stay in registers.
import { recordAt } from '../views';
import { Floats } from './floats';

const STRIP = 16;

/** An observation's masses on the two lines of a band. */
@unmanaged
export class Term {
  /** Where its line starts in a dense matrix of masses. */
  offset: i32;
  upper: f32;
  lower: f32;

  /** Adds the terms from this one up to `end`, for `width` columns of a band. */
  @inline
  addStrip(end: Term, band: Floats, stride: i32, dense: Floats, width: i32): void {
    let term = recordAt(this, 0);
    let upper0 = f32x4.splat(0);
    let upper1 = upper0;
    let upper2 = upper0;
    let upper3 = upper0;
    let lower0 = upper0;
    let lower1 = upper0;
    let lower2 = upper0;
    let lower3 = upper0;
    do {
      const masses = dense.from(term.offset);
      const upper = changetype<Floats>(term).splat(1);
      const lower = changetype<Floats>(term).splat(2);
      let quad = masses.quad(0);
      upper0 = f32x4.add(upper0, f32x4.mul(upper, quad));
      lower0 = f32x4.add(lower0, f32x4.mul(lower, quad));
      if (width > 4) {
        quad = masses.quad(4);
        upper1 = f32x4.add(upper1, f32x4.mul(upper, quad));
        lower1 = f32x4.add(lower1, f32x4.mul(lower, quad));
      }
      if (width > 8) {
        quad = masses.quad(8);
        upper2 = f32x4.add(upper2, f32x4.mul(upper, quad));
        lower2 = f32x4.add(lower2, f32x4.mul(lower, quad));
      }
      if (width > 12) {
        quad = masses.quad(12);
        upper3 = f32x4.add(upper3, f32x4.mul(upper, quad));
        lower3 = f32x4.add(lower3, f32x4.mul(lower, quad));
      }
      term = recordAt(term, 1);
    } while (term != end);
    addToBand(band, stride, upper0, lower0);
    if (width > 4) addToBand(band.from(4), stride, upper1, lower1);
    if (width > 8) addToBand(band.from(8), stride, upper2, lower2);
    if (width > 12) addToBand(band.from(12), stride, upper3, lower3);
  }
}

function addToBand(band: Floats, stride: i32, upper: v128, lower: v128): void {
  band.addQuad(0, upper);
  band.addQuad(stride, lower);
}

/** Adds the terms from `first` to `end`, each times its line of `dense`, to two lines of `stride` entries. */
export function addTerms(band: Floats, stride: i32, first: Term, end: Term, dense: Floats): void {
  if (first == end) return;
  for (let left = 0; left < stride; left += STRIP) {
    // A constant width gives each case its own unrolled loop.
    const width = stride - left;
    if (width == 4) first.addStrip(end, band.from(left), stride, dense.from(left), 4);
    else if (width == 8) first.addStrip(end, band.from(left), stride, dense.from(left), 8);
    else if (width == 12) first.addStrip(end, band.from(left), stride, dense.from(left), 12);
    else first.addStrip(end, band.from(left), stride, dense.from(left), STRIP);
  }
}
