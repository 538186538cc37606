// Householder reduction of a symmetric matrix to tridiagonal form, from the last row up. Row m ends up holding the
// vector u of the reflection I - u u' on the first m coordinates. Each step's rank-two update is put off and fused
// with the next step's product, so the triangle is read once a step.
import { addProduct, addScaled, dot, scale, sumLanes } from '../vectors';
import { Doubles } from '../views';
import { BAND, bandEnd } from './layout';

/**
 * The serial part of step m. Sums the bands' shares of A v into `update` as the w of the pending A -= v w' + w v',
 * where v is row m + 1; applies that to row m; and turns row m into the next reflection.
 */
export function reflectRow(
  matrix: Doubles,
  size: i32,
  m: i32,
  shares: Doubles,
  bands: i32,
  update: Doubles,
  diagonal: Doubles,
  offDiagonal: Doubles,
): void {
  const row = matrix.from(m * size);
  update.clear(m + 1);
  if (m + 1 < size) {
    const pending = row.from(size);
    for (let band = 0; band < bands; band++)
      addScaled(update, 1, shares.from(band * size), bandStart(band + 1, bands, m + 1));
    addScaled(update, -0.5 * dot(pending, update, m + 1), pending, m + 1);
    addScaled(row, -pending[m], update, m + 1);
    addScaled(row, -update[m], pending, m + 1);
  }
  diagonal[m] = row[m];
  row.from(m).clear(size - m);
  if (m == 0) return;
  const length = Math.sqrt(dot(row, row, m));
  const last = row[m - 1];
  offDiagonal[m - 1] = last > 0 ? -length : length;
  row[m - 1] = last - offDiagonal[m - 1];
  scale(row, length > 1e-140 ? 1 / Math.sqrt(length * (length + abs(last))) : 0, m);
}

/** Bands of about equal area, which start at even rows. */
function bandStart(band: i32, bands: i32, rows: i32): i32 {
  return band == bands ? rows : i32(rows * Math.sqrt(f64(band) / bands)) & ~1;
}

/** Updates entries `from` to the diagonal of row i, and adds their part of A u to `share`. */
function finishRow(row: Doubles, i: i32, from: i32, v: Doubles, w: Doubles, u: Doubles, share: Doubles): void {
  for (let j = from; j <= i; j++) {
    row[j] -= v[i] * w[j] + w[i] * v[j];
    share[i] += row[j] * u[j];
    if (j < i) share[j] += row[j] * u[i];
  }
}

/** The same for rows i and i + 1 left of column i, two columns at a time. */
function updateRowPair(
  upper: Doubles,
  lower: Doubles,
  i: i32,
  v: Doubles,
  w: Doubles,
  u: Doubles,
  share: Doubles,
): void {
  const vUpper = v.splat(i);
  const wUpper = w.splat(i);
  const uUpper = u.splat(i);
  const vLower = v.splat(i + 1);
  const wLower = w.splat(i + 1);
  const uLower = u.splat(i + 1);
  let upperSum = f64x2.splat(0);
  let lowerSum = upperSum;
  for (let j = 0; j < i; j += 2) {
    const vs = v.pair(j);
    const ws = w.pair(j);
    const above = f64x2.sub(upper.pair(j), addProduct(f64x2.mul(vUpper, ws), wUpper, vs));
    const below = f64x2.sub(lower.pair(j), addProduct(f64x2.mul(vLower, ws), wLower, vs));
    upper.setPair(j, above);
    lower.setPair(j, below);
    const us = u.pair(j);
    upperSum = addProduct(upperSum, above, us);
    lowerSum = addProduct(lowerSum, below, us);
    share.setPair(j, addProduct(addProduct(share.pair(j), above, uUpper), below, uLower));
  }
  share[i] += sumLanes(upperSum);
  share[i + 1] += sumLanes(lowerSum);
}

/** The parallel part of step m: one band of the leading m x m triangle. */
export function reduceBandTask(
  band: i32,
  _scratch: usize,
  matrix: Doubles,
  size: i32,
  m: i32,
  update: Doubles,
  shares: Doubles,
  bands: i32,
): void {
  const u = matrix.from(m * size);
  // The first step has nothing pending, and its `update` is zero.
  const v = m + 1 < size ? u.from(size) : update;
  const share = shares.from(band * size);
  const end = bandStart(band + 1, bands, m);
  share.clear(end);
  for (let i = bandStart(band, bands, m); i < end; i += 2) {
    const row = matrix.from(i * size);
    if (i + 1 == end) return finishRow(row, i, 0, v, update, u, share);
    updateRowPair(row, row.from(size), i, v, update, u, share);
    finishRow(row, i, i, v, update, u, share);
    finishRow(row.from(size), i + 1, i, v, update, u, share);
  }
}

/**
 * Turns a vector's products with a block of reflections into the multiples of them that applying each in turn removes.
 */
export function chainReflectionsTask(
  band: i32,
  _scratch: usize,
  products: Doubles,
  rows: i32,
  gram: Doubles,
  width: i32,
): void {
  for (let i = band * BAND; i < bandEnd(band, rows); i++) {
    const row = products.from(i * width);
    for (let k = 1; k < width; k++) row[k] -= dot(row, gram.from(k * width), k);
  }
}
