import { normalQuantile } from '../normal';
import { Doubles } from '../views';

/** Stands for infinity on the latent scale: the normal density underflows to 0 here. */
const EDGE = 40.0;

/**
 * A column's margin: the latent line cut into segments. Every segment is one tied value, except for at most one that
 * is continuous. Segment s runs from boundary s to boundary s + 1.
 */
@unmanaged
export class Margin {
  /** The probability below each boundary, from 0 to 1. */
  shares: Doubles;
  /** The boundaries on the latent scale. */
  cuts: Doubles;
  segments: i32;
  /** The continuous segment, or -1. */
  continuous: i32;

  get isContinuous(): bool {
    return this.segments == 1 && this.continuous == 0;
  }

  get isDiscrete(): bool {
    return this.continuous < 0;
  }

  /** Crossing boundary s changes the order against the tied values beside it: those from `tiedFrom` to `tiedTo`. */
  tiedFrom(boundary: i32): i32 {
    return boundary - 1 == this.continuous ? boundary : boundary - 1;
  }

  tiedTo(boundary: i32): i32 {
    return boundary == this.continuous ? boundary : boundary + 1;
  }

  tiedMass(segment: i32): f64 {
    return segment == this.continuous ? 0 : this.shares[segment + 1] - this.shares[segment];
  }
}

export function findCuts(margin: Margin): void {
  margin.cuts[0] = -EDGE;
  for (let s = 1; s < margin.segments; s++) margin.cuts[s] = normalQuantile(margin.shares[s]);
  margin.cuts[margin.segments] = EDGE;
}

/** The probability that two draws tie. */
export function tieProbability(margin: Margin): f64 {
  let sum = 0.0;
  for (let s = 0; s < margin.segments; s++) sum += margin.tiedMass(s) * margin.tiedMass(s);
  return sum;
}

/** The variance of 2 F - 1, with F the mid-distribution function. */
export function signVariance(margin: Margin): f64 {
  let cubes = 0.0;
  for (let s = 0; s < margin.segments; s++) cubes += margin.tiedMass(s) * margin.tiedMass(s) * margin.tiedMass(s);
  return (1 - cubes) / 3;
}

/** The margin of the negated column, built in `space`, which holds 2 segments + 4 doubles. */
export function reflect(margin: Margin, space: Doubles): Margin {
  const last = margin.segments;
  const image = changetype<Margin>(space);
  image.shares = space.from(2);
  image.cuts = space.from(last + 3);
  image.segments = last;
  image.continuous = margin.isDiscrete ? -1 : last - 1 - margin.continuous;
  for (let s = 0; s <= last; s++) {
    image.shares[s] = 1 - margin.shares[last - s];
    image.cuts[s] = -margin.cuts[last - s];
  }
  return image;
}

/** The bridge at r = 1, where every pair that is untied in both columns is concordant. */
export function largestTau(a: Margin, b: Margin): f64 {
  let tiedInBoth = 0.0;
  for (let s = 0, t = 0; s < a.segments && t < b.segments;) {
    if (s != a.continuous && t != b.continuous) {
      const overlap = min(a.shares[s + 1], b.shares[t + 1]) - max(a.shares[s], b.shares[t]);
      tiedInBoth += overlap * overlap;
    }
    if (a.shares[s + 1] < b.shares[t + 1]) s++;
    else t++;
  }
  return 1 - tieProbability(a) - tieProbability(b) + tiedInBoth;
}
