// Rows of the Gram matrices, from the cells. A matrix product does the sums; these are the steps before and after it.
import { addProduct } from '../vectors';
import { Doubles, Ints, Words } from '../views';

// A column's quadratics, by role. Each role has two places, for the two terms or the two own parameters.
export const FEATURE = 0;
export const LINEAR = 2;
export const PARTNER = 4;
export const OWN_FEATURE = 6;
/** A feature times the weight. */
export const WEIGHTED = 8;
/** This has one place, and the constant 1 follows. */
export const WEIGHT = 10;
const ROLES = 12;

@unmanaged
export class Cells {
  size: i32;
  terms: i32;
  rows: i32;
  /** The length of a column, which a hole pads to an even number. */
  stride: i32;
  values: Doubles;
  quadratics: Doubles;
  /** The share of the rows in which each column is seen. */
  rates: Doubles;
  /** Those rows as bit sets. */
  seen: Words;
}

export function quadraticOf(cells: Cells, column: i32, role: i32): Doubles {
  return cells.quadratics.from(3 * (column * ROLES + role));
}

export function evaluate(quadratic: Doubles, z: v128): v128 {
  return addProduct(quadratic.splat(0), z, addProduct(quadratic.splat(1), z, quadratic.splat(2)));
}

export function zeroHoles(lanes: v128): v128 {
  return v128.and(lanes, f64x2.eq(lanes, lanes));
}

/** A request is a column, a partner and a role for each. Writes their product with the column's `lastRole`. */
export function momentFactorsTask(
  task: i32,
  _scratch: Doubles,
  cells: Cells,
  requests: Ints,
  lastRole: i32,
  products: Doubles,
): void {
  const request = requests.from(4 * task);
  const own = cells.values.from(request[0] * cells.stride);
  const partner = cells.values.from(request[1] * cells.stride);
  const first = quadraticOf(cells, request[0], request[2]);
  const second = quadraticOf(cells, request[1], request[3]);
  const last = quadraticOf(cells, request[0], lastRole);
  const product = products.from(task * cells.stride);
  for (let i = 0; i < cells.stride; i += 2) {
    const ofOwn = f64x2.mul(evaluate(first, own.pair(i)), evaluate(last, own.pair(i)));
    product.setPair(i, zeroHoles(f64x2.mul(ofOwn, evaluate(second, partner.pair(i)))));
  }
}

function countSeen(cells: Cells, j: i32, k: i32, l: i32): f64 {
  const words = (cells.rows + 63) >> 6;
  const first = cells.seen.from(j * words);
  const second = cells.seen.from(k * words);
  const third = cells.seen.from(l * words);
  let count: u64 = 0;
  for (let word = 0; word < words; word++) count += popcnt(first[word] & second[word] & third[word]);
  return f64(count);
}

/** Turns a request's sums into means. A moment of columns that are never seen together is 0. */
export function divideMomentsTask(
  task: i32,
  _scratch: Doubles,
  cells: Cells,
  requests: Ints,
  countsCases: bool,
  sums: Doubles,
): void {
  const j = requests[4 * task];
  const k = requests[4 * task + 1];
  const row = sums.from(task * cells.terms * cells.size);
  const expected = cells.rows * cells.rates[j] * (k == j ? 1 : cells.rates[k]);
  for (let l = 0; l < cells.size; l++) {
    const count = countsCases ? countSeen(cells, j, k, l) : expected * (l == j || l == k ? 1 : cells.rates[l]);
    for (let term = 0; term < cells.terms; term++) row[term * cells.size + l] *= count > 0 ? 1 / count : 0;
  }
}
