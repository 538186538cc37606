// The steps around the matrix products that give Pearson correlations on shared rows.
import { Doubles, isGiven } from './views';
import { dot, scale } from './vectors';

/** Centres a column and gives it length 1, with 0 in its holes. `present` and `squares` are for tables with holes. */
export function standardiseTask(
  task: i32,
  _scratch: usize,
  values: Doubles,
  rows: i32,
  present: Doubles,
  squares: Doubles,
): void {
  const cells = values.from(task * rows);
  let largest = f64.MIN_NORMAL_VALUE;
  for (let row = 0; row < rows; row++) if (abs(cells[row]) > largest) largest = abs(cells[row]);
  // A power of two rescales without rounding, and keeps the squares of very large or small values finite.
  const unit = Math.pow(2, -Math.floor(Math.log2(largest)));
  let observed = 0;
  let origin = 0.0;
  let sum = 0.0;
  for (let row = 0; row < rows; row++) {
    if (isNaN(cells[row])) continue;
    if (observed++ == 0) origin = cells[row] * unit;
    sum += cells[row] * unit - origin;
  }
  const mean = sum / observed;
  for (let row = 0; row < rows; row++) {
    const isHole = isNaN(cells[row]);
    if (isGiven(present)) present[task * rows + row] = isHole ? 0 : 1;
    cells[row] = isHole ? 0 : cells[row] * unit - origin - mean;
  }
  const length = Math.sqrt(dot(cells, cells, rows));
  if (length > 0) scale(cells, 1 / length, rows);
  if (isGiven(squares)) for (let row = 0; row < rows; row++) squares[task * rows + row] = cells[row] * cells[row];
}

/** The sum of squares about the mean, or 0 where that is rounding noise: the column is constant on these rows. */
function spread(sumOfSquares: f64, sum: f64, count: f64): f64 {
  const centred = sumOfSquares - (sum * sum) / count;
  return centred > 1e-12 * sumOfSquares ? centred : 0;
}

/**
 * Turns row `row` of the lower triangle of cross products into correlations. Entry (j, k) of `sums` and `squares`
 * totals column j over the rows where column k is present; all three of them are absent for a table without holes.
 */
export function pearsonTask(
  row: i32,
  _scratch: usize,
  products: Doubles,
  size: i32,
  shared: Doubles,
  sums: Doubles,
  squares: Doubles,
  sineMap: bool,
): void {
  for (let column = 0; column < row; column++) {
    const here = row * size + column;
    const mirrored = column * size + row;
    let r = products[here];
    if (isGiven(shared)) {
      const count = shared[here];
      const spreads = spread(squares[here], sums[here], count) * spread(squares[mirrored], sums[mirrored], count);
      r = spreads > 0 ? (r - (sums[here] * sums[mirrored]) / count) / Math.sqrt(spreads) : 0;
      if (spreads == 0) shared[here] = 0;
    }
    if (sineMap) r = 2 * Math.sin((Math.PI * r) / 6);
    products[here] = min(1.0, max(-1.0, r));
  }
  products[row * size + row] = 1;
}
