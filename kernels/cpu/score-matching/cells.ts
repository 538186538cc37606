// The cells in kernel memory, with the quadratics that turn them into features. See assembly/score-matching/moments.ts.
import type { Polynomial, ScoreRows } from '../../score-matching.js';
import type { Workspace } from '../runtime/workspace.js';

export const ROLE = { feature: 0, linear: 2, partner: 4, ownFeature: 6, weighted: 8, weight: 10, one: 11 };
const ROLES = 12;

export interface Cells {
  readonly record: Int32Array;
  readonly size: number;
  readonly terms: number;
  readonly stride: number;
  readonly hasHoles: boolean;
}

function product(left: Polynomial, right: Polynomial): Polynomial {
  const coefficients = Array.from({ length: left.length + right.length - 1 }, () => 0);
  left.forEach((a, i) => right.forEach((b, k) => (coefficients[i + k] += a * b)));
  return coefficients;
}

/** With the weight h, a slope s has the loss h s^2 / 2 + (h s)'. This is (h s)'. */
export function linearOf(weight: Polynomial, slope: Polynomial): Polynomial {
  return product(weight, slope)
    .map((coefficient, power) => power * coefficient)
    .slice(1);
}

export function toQuadratic([constant = 0, linear = 0, square = 0]: Polynomial): number[] {
  return [constant, linear, square];
}

export interface OwnBasis {
  /** Two slopes that are orthonormal under the weight. They are zero for a column that has no two such. */
  readonly slopes: readonly Polynomial[];
  /** Their linear coefficients in the loss. */
  readonly linear: readonly number[];
}

export function findOwnBasis(column: Float64Array, weight: Polynomial): OwnBasis {
  const sums = new Float64Array(5);
  for (const z of column)
    if (!Number.isNaN(z)) for (let power = 0, term = 1; power < 5; power++, term *= z) sums[power] += term;
  const mean = (polynomial: Polynomial): number =>
    polynomial.reduce((sum, coefficient, power) => sum + (coefficient * sums[power]) / sums[0], 0);
  const total = mean(weight);
  const centred = [-mean(product(weight, [0, 1])) / total, 1];
  const spread = mean(product(weight, product(centred, centred)));
  if (!(spread > 1e-10 * total)) return { slopes: [[0], [0]], linear: [0, 0] };
  const slopes = [[1 / Math.sqrt(total)], product(centred, [1 / Math.sqrt(spread)])];
  return { slopes, linear: slopes.map((slope) => mean(linearOf(weight, slope))) };
}

/** A column without a basis counts as all holes. */
export function placeCells(
  space: Workspace,
  { columns, weights, terms }: ScoreRows,
  bases?: readonly OwnBasis[],
): Cells {
  const [size, rows] = [columns.length, columns[0].length];
  const stride = rows + (rows % 2);
  const words = Math.ceil(rows / 64);
  const values = space.doubles(size * stride).fill(NaN);
  const quadratics = space.doubles(3 * ROLES * size).fill(0);
  const rates = space.doubles(size).fill(0);
  const seen = space.words(size * words).fill(0);
  columns.forEach((column, j) => {
    if (bases?.[j].slopes[0][0] === 0) return;
    values.set(column, j * stride);
    let count = 0;
    for (let row = 0; row < rows; row++) {
      if (Number.isNaN(column[row])) continue;
      seen[2 * j * words + (row >> 5)] |= 1 << row;
      count++;
    }
    rates[j] = count / rows;
    const put = (role: number, polynomial: Polynomial): void =>
      quadratics.set(toQuadratic(polynomial), 3 * (j * ROLES + role));
    put(ROLE.one, [1]);
    put(ROLE.weight, weights[j]);
    terms.forEach(({ own, partner }, term) => {
      put(ROLE.feature + term, own);
      put(ROLE.weighted + term, product(weights[j], own));
      put(ROLE.linear + term, linearOf(weights[j], own));
      put(ROLE.partner + term, partner);
    });
    bases?.[j].slopes.forEach((slope, own) => put(ROLE.ownFeature + own, slope));
  });
  const record = space.record([size, terms.length, rows, stride, values, quadratics, rates, seen]);
  return { record, size, terms: terms.length, stride, hasHoles: rates.some((rate) => rate > 0 && rate < 1) };
}
