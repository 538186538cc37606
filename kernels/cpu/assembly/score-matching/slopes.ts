// A fit row by row: the slopes of its log density, and its loss.
import { addProduct, addScaled, sumLanes } from '../vectors';
import { Doubles, Ints } from '../views';
import { Cells, FEATURE, LINEAR, PARTNER, WEIGHT, evaluate, quadraticOf, zeroHoles } from './moments';
import { times } from './working-set';

@unmanaged
export class RowFit {
  // For each column, its ends of pairs; for each of those, its place in `columns`.
  starts: Ints;
  ends: Ints;
  /** Two for each pair. */
  columns: Ints;
  values: Doubles;
  /** For each column, two quadratics: what its own parameters add to the slope, and to the linear term. */
  owns: Doubles;
  // Results for each column.
  slopes: Doubles;
  losses: Doubles;
}

function weightedSquares(cells: Cells, column: i32, slopes: Doubles): f64 {
  const weight = quadraticOf(cells, column, WEIGHT);
  const z = cells.values.from(column * cells.stride);
  let sum = f64x2.splat(0);
  for (let i = 0; i < cells.stride; i += 2)
    sum = addProduct(sum, zeroHoles(evaluate(weight, z.pair(i))), f64x2.mul(slopes.pair(i), slopes.pair(i)));
  return sumLanes(sum);
}

/** A column's slope in each row, in which a partner that is seen also stands for its holes, and its loss. */
export function scoreSlopesTask(column: i32, scratch: Doubles, cells: Cells, fit: RowFit): void {
  const stride = cells.stride;
  const z = cells.values.from(column * stride);
  const slopes = fit.slopes.from(column * stride);
  let loss = f64x2.splat(0);
  for (let i = 0; i < stride; i += 2) {
    slopes.setPair(i, zeroHoles(evaluate(fit.owns.from(6 * column), z.pair(i))));
    loss = f64x2.add(loss, zeroHoles(evaluate(fit.owns.from(6 * column + 3), z.pair(i))));
  }
  for (let place = fit.starts[column]; place < fit.starts[column + 1]; place++) {
    const end = fit.ends[place];
    const other = fit.columns[end ^ 1];
    const rate = cells.rates[other];
    if (rate == 0) continue;
    const w = cells.values.from(other * stride);
    scratch.clear(stride);
    for (let term = 0; term < cells.terms; term++) {
      const value = fit.values[(end >> 1) * cells.terms + term] / rate;
      const feature = quadraticOf(cells, column, FEATURE + term);
      const linear = quadraticOf(cells, column, LINEAR + term);
      const partner = quadraticOf(cells, other, PARTNER + term);
      for (let i = 0; i < stride; i += 2) {
        const share = times(value, evaluate(partner, w.pair(i)));
        scratch.setPair(i, f64x2.add(scratch.pair(i), zeroHoles(f64x2.mul(share, evaluate(feature, z.pair(i))))));
        loss = f64x2.add(loss, zeroHoles(f64x2.mul(share, evaluate(linear, z.pair(i)))));
      }
    }
    addScaled(slopes, 1, scratch, stride);
    // In the square of the slope, a partner meets itself and is divided by its rate once too often.
    if (rate < 1) loss = f64x2.sub(loss, f64x2(0.5 * (1 - rate) * weightedSquares(cells, column, scratch), 0));
  }
  const seen = cells.rows * cells.rates[column];
  fit.losses[column] = seen > 0 ? (sumLanes(loss) + 0.5 * weightedSquares(cells, column, slopes)) / seen : 0;
}
