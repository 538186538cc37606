// Sums of masses over the observations that two variables share. A table has `stride` entries to a line.
import { Doubles } from '../views';
import { Floats } from './floats';
import { Windows, startOf } from './windows';

/** Sums in single precision stay accurate when no more terms than this are added one by one. */
const RUN = 2048;
/** Entries of a window that are held in registers at once. */
const STRIP = 24;

// A class, because only a method can be marked for inlining.
class Strip {
  /** Adds the outer products of observations `from` to `to`, for `width` entries of `across` from `offset` on. */
  @inline
  static add(
    table: Floats,
    stride: i32,
    down: Windows,
    across: Windows,
    from: i32,
    to: i32,
    offset: i32,
    width: i32,
  ): void {
    const span = down.span;
    const downWidth = down.width;
    const acrossWidth = across.width;
    for (let row = from; row < to; row++) {
      const top = down.firsts[row];
      const left = across.firsts[row];
      if ((top | left) < 0) continue;
      const masses = across.masses.from(row * acrossWidth + offset);
      const quad0 = masses.quad(0);
      const quad1 = width > 4 ? masses.quad(4) : quad0;
      const quad2 = width > 8 ? masses.quad(8) : quad0;
      const quad3 = width > 12 ? masses.quad(12) : quad0;
      const quad4 = width > 16 ? masses.quad(16) : quad0;
      const quad5 = width > 20 ? masses.quad(20) : quad0;
      let factors = down.masses.from(row * downWidth + top - startOf(top, stride - downWidth));
      let line = table.from(top * stride + startOf(left, stride - acrossWidth) + offset);
      const end = factors.from(span);
      do {
        const factor = factors.splat(0);
        line.addQuad(0, f32x4.mul(factor, quad0));
        if (width > 4) line.addQuad(4, f32x4.mul(factor, quad1));
        if (width > 8) line.addQuad(8, f32x4.mul(factor, quad2));
        if (width > 12) line.addQuad(12, f32x4.mul(factor, quad3));
        if (width > 16) line.addQuad(16, f32x4.mul(factor, quad4));
        if (width > 20) line.addQuad(20, f32x4.mul(factor, quad5));
        line = line.from(stride);
        factors = factors.from(1);
      } while (factors != end);
    }
  }
}

/** A constant width gives each case its own unrolled loop. */
function addRun(table: Floats, stride: i32, down: Windows, across: Windows, from: i32, to: i32): void {
  for (let offset = 0; offset < across.width; offset += STRIP) {
    const width = across.width - offset;
    if (width == 4) Strip.add(table, stride, down, across, from, to, offset, 4);
    else if (width == 8) Strip.add(table, stride, down, across, from, to, offset, 8);
    else if (width == 12) Strip.add(table, stride, down, across, from, to, offset, 12);
    else if (width == 16) Strip.add(table, stride, down, across, from, to, offset, 16);
    else if (width == 20) Strip.add(table, stride, down, across, from, to, offset, 20);
    else Strip.add(table, stride, down, across, from, to, offset, STRIP);
  }
}

/** Both variables must have a span. `spare` is as large as the table. */
export function sumJoint(
  table: Floats,
  spare: Floats,
  stride: i32,
  down: Windows,
  across: Windows,
  observations: i32,
): void {
  const entries = stride * stride;
  table.clear(entries);
  addRun(table, stride, down, across, 0, min(RUN, observations));
  for (let from = RUN; from < observations; from += RUN) {
    spare.clear(entries);
    addRun(spare, stride, down, across, from, min(from + RUN, observations));
    for (let entry = 0; entry < entries; entry += 4) table.addQuad(entry, spare.quad(entry));
  }
}

/** The masses of `own` on the observations that `other` has too. */
export function sumMargin(
  margin: Doubles,
  spare: Floats,
  stride: i32,
  own: Windows,
  other: Windows,
  observations: i32,
): void {
  const width = own.width;
  margin.clear(stride);
  for (let from = 0; from < observations; from += RUN) {
    spare.clear(stride);
    for (let row = from, to = min(from + RUN, observations); row < to; row++) {
      if ((own.firsts[row] | other.firsts[row]) < 0) continue;
      const masses = own.masses.from(row * width);
      const window = spare.from(startOf(own.firsts[row], stride - width));
      for (let point = 0; point < width; point += 4) window.addQuad(point, masses.quad(point));
    }
    for (let point = 0; point < stride; point++) margin[point] += spare[point];
  }
}

export function countShared(first: Windows, second: Windows, observations: i32): i32 {
  if (max(first.observed, second.observed) == observations) return min(first.observed, second.observed);
  let count = 0;
  for (let row = 0; row < observations; row++) count += i32((first.firsts[row] | second.firsts[row]) >= 0);
  return count;
}
