// The derivative of the bridge in closed form (Price's theorem), and its integral, for any two margins.
// Correlations are given as angles, r = cos(angle): the bridge is smooth in log(angle) all the way to r = 1.
import { rectangleProbability } from '../bivariate-normal';
import { gaussLegendre } from '../tables';
import { Margin } from './margin';

const LONGEST_PANEL = 0.65;

/** The jumps of `a` against the continuous segment of `b`. */
function jumpsAgainstContinuous(a: Margin, b: Margin, r: f64, sine: f64): f64 {
  if (b.isDiscrete) return 0;
  const variance = 2 - r * r;
  const spread = sine / Math.sqrt(variance);
  let sum = 0.0;
  for (let boundary = 1; boundary < a.segments; boundary++) {
    const cut = a.cuts[boundary];
    const center = (r * cut) / variance;
    const probability = rectangleProbability(
      (a.cuts[a.tiedFrom(boundary)] - r * center) / (Math.SQRT2 * spread),
      (a.cuts[a.tiedTo(boundary)] - r * center) / (Math.SQRT2 * spread),
      (center - b.cuts[b.continuous + 1]) / spread,
      (center - b.cuts[b.continuous]) / spread,
      -r * Math.SQRT1_2,
    );
    sum += Math.exp((-cut * cut) / variance) * probability;
  }
  return (2 / Math.PI) * spread * sum;
}

function jumpsAgainstJumps(a: Margin, b: Margin, r: f64, sine: f64): f64 {
  let sum = 0.0;
  for (let s = 1; s < a.segments; s++) {
    for (let t = 1; t < b.segments; t++) {
      const x = a.cuts[s];
      const y = b.cuts[t];
      const exponent = (x * x - 2 * r * x * y + y * y) / (2 * sine * sine);
      if (exponent > 36) continue;
      const lowX = a.cuts[a.tiedFrom(s)];
      const lowY = b.cuts[b.tiedFrom(t)];
      sum += Math.exp(-exponent) * rectangleProbability(lowX, a.cuts[a.tiedTo(s)], lowY, b.cuts[b.tiedTo(t)], r);
    }
  }
  return sum / Math.PI;
}

function continuousAgainstContinuous(a: Margin, b: Margin, r: f64): f64 {
  if (a.isDiscrete || b.isDiscrete) return 0;
  const x = a.cuts.from(a.continuous);
  const y = b.cuts.from(b.continuous);
  const root = Math.SQRT2;
  return (2 / Math.PI) * rectangleProbability(root * x[0], root * x[1], root * y[0], root * y[1], r);
}

/** How fast tau grows as the angle shrinks. */
function slope(a: Margin, b: Margin, angle: f64): f64 {
  const r = Math.cos(angle);
  const sine = Math.sin(angle);
  const mixed = jumpsAgainstContinuous(a, b, r, sine) + jumpsAgainstContinuous(b, a, r, sine);
  return continuousAgainstContinuous(a, b, r) + mixed + jumpsAgainstJumps(a, b, r, sine);
}

/** The bridge at the angle `to` minus the bridge at `from`. */
export function bridgeChange(a: Margin, b: Margin, from: f64, to: f64): f64 {
  const span = Math.log(to / from);
  const panels = 1 + i32(abs(span) / LONGEST_PANEL);
  const points = abs(span) < 0.01 ? 2 : abs(span) < 0.15 ? 4 : 8;
  const rule = gaussLegendre(points);
  let sum = 0.0;
  for (let panel = 0; panel < panels; panel++) {
    for (let i = 0; i < points; i++) {
      const angle = from * Math.exp((span * (panel + rule[2 * i])) / panels);
      sum += rule[2 * i + 1] * angle * slope(a, b, angle);
    }
  }
  return (-span * sum) / panels;
}
