import { DEPTH, QUADRATURE } from '../../../tensor/latent/quadrature.js';
import { ROLES } from '../../../tensor/latent/tiles.js';
import { NORMAL } from '../normal.js';

export const ROLE_NAMES = Object.entries(ROLES)
  .map(([name, role]) => `const ${name.toUpperCase()} = ${role}.0;`)
  .join('\n');

/** A normal distribution cut to an interval, which is first mirrored to the positive side. */
export const TRUNCATED = /* wgsl */ `${NORMAL}
  const DEPTH = ${DEPTH}.0;
  const NODES = ${QUADRATURE.length};
  var<private> rule = array(${QUADRATURE.map(({ node, weight }) => `vec2f(${node}, ${weight})`)});

  /** The standard bounds in order, and the standard deviation, negative if they were mirrored. */
  fn standardise(mean: f32, variance: f32, bounds: vec2f) -> vec3f {
    let offsets = bounds - mean;
    let unit = select(1.0, -1.0, offsets.x + offsets.y < 0) * sqrt(variance);
    return vec3(select(offsets, offsets.yx, unit < 0) / unit, unit);
  }

  /** The mean and the variance. */
  fn truncatedMoments(mean: f32, variance: f32, bounds: vec2f) -> vec2f {
    let standard = standardise(mean, variance, bounds);
    let mode = max(standard.x, 0);
    let first = max(standard.x, -sqrt(DEPTH)) - mode;
    let last = min(standard.y - mode, DEPTH / (mode + sqrt(mode * mode + DEPTH)));
    var sums = vec3f();
    for (var k = 0; k < NODES; k++) {
      let offset = mix(first, last, rule[k].x);
      sums += rule[k].y * exp(-offset * (mode + 0.5 * offset)) * vec3(1, offset, offset * offset);
    }
    let shift = sums.y / sums.x;
    return vec2(mean + standard.z * (mode + shift), variance * max(0, sums.z / sums.x - shift * shift));
  }

  fn logUpperTail(x: f32) -> f32 {
    if (x < 0) { return log(normalCdf(-x)); }
    return logDensity(x) + log(millsRatio(x));
  }

  /** The value with this share of the distribution below it. */
  fn truncatedQuantile(mean: f32, variance: f32, bounds: vec2f, share: f32) -> f32 {
    let standard = standardise(mean, variance, bounds);
    let below = select(share, 1 - share, standard.z < 0);
    let top = logUpperTail(standard.x);
    let logTail = top + log(1 - below + below * exp(max(-80, logUpperTail(standard.y) - top)));
    let logOtherTail = log(max(1 - exp(max(-80, logTail)), 1e-8));
    let value = sign(logOtherTail - logTail) * upperQuantile(min(logTail, logOtherTail));
    return min(bounds.y, max(bounds.x, mean + standard.z * value));
  }`;
