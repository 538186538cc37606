// A vertex of the Dantzig selector: as many nonzero coefficients as tight constraints, and the inverse of the block of G
// between them. A row of the inverse belongs to a coefficient, and a column to a constraint.
import { addScaled, dot, scale } from '../vectors';
import { Doubles, Ints } from '../views';

export const LEAST_PIVOT = 1e-9;

@unmanaged
export class Basis {
  size: i32;
  gram: Doubles;
  count: i32;
  support: Ints;
  signs: Doubles;
  tight: Ints;
  /** The sign of each tight residual. */
  sides: Doubles;
  /** Its rows are `size` apart. */
  inverse: Doubles;
  /** The results of `expressVariable` and `expressConstraint`, and their work space. */
  column: Doubles;
  row: Doubles;
  gathered: Doubles;

  @inline
  inverseRow(place: i32): Doubles {
    return this.inverse.from(place * this.size);
  }
}

/** A column of G as a combination of those in the support, on the tight rows. */
function expressVariable(basis: Basis, variable: i32): void {
  const entries = basis.gram.from(variable * basis.size);
  for (let a = 0; a < basis.count; a++) basis.gathered[a] = entries[basis.tight[a]];
  for (let s = 0; s < basis.count; s++) basis.column[s] = dot(basis.inverseRow(s), basis.gathered, basis.count);
}

/** A row of G as a combination of the tight ones, on the support. */
export function expressConstraint(basis: Basis, constraint: i32): void {
  const entries = basis.gram.from(constraint * basis.size);
  basis.row.clear(basis.count);
  for (let s = 0; s < basis.count; s++)
    addScaled(basis.row, entries[basis.support[s]], basis.inverseRow(s), basis.count);
}

function pivotOnColumn(basis: Basis, place: i32): void {
  const pivotRow = basis.inverseRow(place);
  scale(pivotRow, 1 / basis.column[place], basis.count);
  for (let s = 0; s < basis.count; s++)
    if (s != place) addScaled(basis.inverseRow(s), -basis.column[s], pivotRow, basis.count);
}

export function swapVariable(basis: Basis, place: i32, variable: i32, sign: f64): void {
  expressVariable(basis, variable);
  pivotOnColumn(basis, place);
  basis.support[place] = variable;
  basis.signs[place] = sign;
}

/** Follows `expressConstraint`. */
export function swapConstraint(basis: Basis, place: i32, constraint: i32, side: f64): void {
  for (let s = 0; s < basis.count; s++) {
    const entries = basis.inverseRow(s);
    const share = entries[place] / basis.row[place];
    addScaled(entries, -share, basis.row, basis.count);
    entries[place] = share;
  }
  basis.tight[place] = constraint;
  basis.sides[place] = side;
}

/** Follows `expressConstraint`. */
export function grow(basis: Basis, variable: i32, sign: f64, constraint: i32, side: f64): void {
  const last = basis.count;
  expressVariable(basis, variable);
  const schur = basis.gram[constraint * basis.size + variable] - dot(basis.row, basis.gathered, last);
  const border = basis.inverseRow(last);
  for (let a = 0; a < last; a++) border[a] = -basis.row[a] / schur;
  border[last] = 1 / schur;
  for (let s = 0; s < last; s++) {
    basis.inverseRow(s)[last] = 0;
    addScaled(basis.inverseRow(s), -basis.column[s], border, last + 1);
  }
  basis.support[last] = variable;
  basis.signs[last] = sign;
  basis.tight[last] = constraint;
  basis.sides[last] = side;
  basis.count++;
}

/** The last variable and the last constraint take the two free places. */
export function shrink(basis: Basis, variablePlace: i32, constraintPlace: i32): void {
  const last = --basis.count;
  const pivotRow = basis.inverseRow(variablePlace);
  for (let s = 0; s <= last; s++) {
    if (s == variablePlace) continue;
    const entries = basis.inverseRow(s);
    addScaled(entries, -entries[constraintPlace] / pivotRow[constraintPlace], pivotRow, last + 1);
    entries[constraintPlace] = entries[last];
  }
  pivotRow.copy(basis.inverseRow(last), last);
  basis.support[variablePlace] = basis.support[last];
  basis.signs[variablePlace] = basis.signs[last];
  basis.tight[constraintPlace] = basis.tight[last];
  basis.sides[constraintPlace] = basis.sides[last];
}

// A stored basis is its count, its variables and its constraints. A negative sign or side turns an index i into ~i.

export function storeBasis(basis: Basis, stored: Ints): void {
  stored[0] = basis.count;
  for (let s = 0; s < basis.count; s++) {
    stored[1 + s] = basis.signs[s] > 0 ? basis.support[s] : ~basis.support[s];
    stored[1 + basis.count + s] = basis.sides[s] > 0 ? basis.tight[s] : ~basis.tight[s];
  }
}

/** Inverts afresh, by swapping the variables into the identity. False if the block is singular. */
export function loadBasis(basis: Basis, stored: Ints): bool {
  const count = (basis.count = stored[0]);
  for (let a = 0; a < count; a++) {
    const code = stored[1 + count + a];
    basis.tight[a] = max(code, ~code);
    basis.sides[a] = code < 0 ? -1 : 1;
    basis.signs[a] = 0;
    basis.inverseRow(a).clear(count);
    basis.inverseRow(a)[a] = 1;
  }
  for (let next = 0; next < count; next++) {
    const code = stored[1 + next];
    expressVariable(basis, max(code, ~code));
    let place = -1;
    for (let s = 0; s < count; s++)
      if (basis.signs[s] == 0 && (place < 0 || abs(basis.column[s]) > abs(basis.column[place]))) place = s;
    if (!(abs(basis.column[place]) > LEAST_PIVOT)) return false;
    pivotOnColumn(basis, place);
    basis.support[place] = max(code, ~code);
    basis.signs[place] = code < 0 ? -1 : 1;
  }
  return true;
}
