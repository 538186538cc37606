// The bridge as a power series. With h_m the orthonormal Hermite polynomials and f a column's margin, let
// c[m,n] = E[sign(f(Z) - f(Z')) h_m(Z) h_n(Z')]. Mehler's formula gives tau(r) = sum of c[m,n] c'[m,n] r^(m+n).
// c is antisymmetric, so the terms kept are sqrt(2) c[m,n] for m > n, in order of the degree m + n and then of n.
import { normalCdf, normalDensity } from '../normal';
import { roots } from '../tables';
import { Doubles } from '../views';
import { Margin } from './margin';

/** The number of terms up to and including a degree. */
export function termCount(degree: i32): i32 {
  return ((degree + 1) * (degree + 1)) >> 2;
}

/** psi_m = phi(z) h_m(z) for m below `count`. */
function hermiteFunctions(z: f64, count: i32, psi: Doubles): void {
  const root = roots();
  psi[0] = normalDensity(z);
  psi[1] = z * psi[0];
  for (let m = 2; m < count; m++) psi[m] = (z * psi[m - 1] - root[m - 1] * psi[m - 2]) / root[m];
}

/** Adds psi_(m-1)(cut) times the integral of psi_n over the tied values beside the cut. */
function addJump(margin: Margin, boundary: i32, degree: i32, terms: Doubles, scratch: Doubles): void {
  const from = margin.tiedFrom(boundary);
  const to = margin.tiedTo(boundary);
  const atCut = scratch;
  const atFrom = scratch.from(degree);
  const atTo = scratch.from(2 * degree);
  const integrals = scratch.from(3 * degree);
  hermiteFunctions(margin.cuts[boundary], degree, atCut);
  hermiteFunctions(margin.cuts[from], degree / 2, atFrom);
  hermiteFunctions(margin.cuts[to], degree / 2, atTo);
  integrals[0] = margin.shares[to] - margin.shares[from];
  for (let n = 1; 2 * n < degree; n++) integrals[n] = (atFrom[n - 1] - atTo[n - 1]) / roots()[n];
  for (let k = 1, term = 0; k <= degree; k++) {
    for (let n = 0; 2 * n < k; n++, term++) terms[term] += atCut[k - n - 1] * integrals[n];
  }
}

/**
 * Sets each term to 2 J[m-1,n], with J[a,b] the integral of psi_a psi_b over the continuous segment. By parts,
 * 2 sqrt(a) J[a,b] = sqrt(b) J[a-1,b-1] - sqrt(a-1) J[a-2,b] - [psi_(a-1) psi_b], which is stable for a >= b.
 */
function setContinuousPart(low: f64, high: f64, degree: i32, terms: Doubles, scratch: Doubles): void {
  const root = roots();
  const atLow = scratch;
  const atHigh = scratch.from(degree);
  hermiteFunctions(low, degree, atLow);
  hermiteFunctions(high, degree, atHigh);
  terms[0] = (normalCdf(Math.SQRT2 * high) - normalCdf(Math.SQRT2 * low)) / Math.sqrt(Math.PI);
  for (let sum = 1, term = 1; sum < degree; sum++) {
    const twoBack = terms.from(sum < 2 ? 0 : termCount(sum - 2));
    for (let b = 0; 2 * b <= sum; b++) {
      const a = sum - b;
      let value = 2 * (atLow[a - 1] * atLow[b] - atHigh[a - 1] * atHigh[b]);
      if (b > 0) value += root[b] * twoBack[b - 1];
      if (a > 1) value -= root[a - 1] * twoBack[min(a - 2, b)];
      terms[term++] = value / (2 * root[a]);
    }
  }
}

/** Writes the terms of a margin up to an even degree. `scratch` holds 4 degree doubles. */
export function expandMargin(margin: Margin, degree: i32, terms: Doubles, scratch: Doubles): void {
  if (margin.isDiscrete) terms.clear(termCount(degree));
  else setContinuousPart(margin.cuts[margin.continuous], margin.cuts[margin.continuous + 1], degree, terms, scratch);
  for (let boundary = 1; boundary < margin.segments; boundary++) addJump(margin, boundary, degree, terms, scratch);
  for (let k = 1, term = 0; k <= degree; k++) {
    for (let n = 0; 2 * n < k; n++, term++) terms[term] *= Math.SQRT2 / roots()[k - n];
  }
}
