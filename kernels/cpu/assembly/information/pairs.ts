// The information of each pair in a tile. A pair's table is reduced while it is still in the first-level cache.
import { tileColumn, tileRow } from '../tiles';
import { Doubles, isGiven, recordAt } from '../views';
import { Floats, logQuad, sumQuad, wholeQuads } from './floats';
import { Kernel, Masses } from './masses';

/** Some consecutive variables whose masses are filled. */
@unmanaged
export class Panel {
  first: i32;
  count: i32;
  masses: Masses;
}

/** A table, and a band for each of its margins. */
export function informationScratchBytes(gridSize: i32): i32 {
  const stride = wholeQuads(gridSize);
  return 4 * stride * (stride + 4);
}

function sumOwnMargins(table: Floats, stride: i32, down: Floats, across: Floats): void {
  across.clear(stride);
  for (let point = 0; point < stride; point++) {
    const line = table.from(point * stride);
    let sum = f32x4.splat(0);
    for (let other = 0; other < stride; other += 4) {
      sum = f32x4.add(sum, line.quad(other));
      across.addQuad(other, line.quad(other));
    }
    down[point] = f32(sumQuad(sum));
  }
}

function sumSharedMargin(band: Floats, stride: i32, own: Masses, other: Masses, observations: i32): void {
  if (other.observed < observations) other.sumWherePresent(band, stride, own.marginal, observations);
  else for (let point = 0; point < stride; point++) band[point] = own.margin[point];
}

/**
 * The table and its margins are sums over `count` observations. One logarithm of a ratio, where a difference of
 * entropies would cancel, is what lets single precision do. Overwrites `across`.
 */
function reduce(table: Floats, stride: i32, down: Floats, across: Floats, count: f64, leastMass: f64): f64 {
  const least = leastMass * count;
  for (let point = 0; point < stride; point++) across[point] = f32(count / (across[point] + least));
  let total = 0.0;
  for (let point = 0; point < stride; point++) {
    const line = table.from(point * stride);
    const inverse = f32x4.splat(f32(1 / (down[point] + least)));
    let sum = f32x4.splat(0);
    for (let other = 0; other < stride; other += 4) {
      const mass = line.quad(other);
      const ratio = f32x4.mul(f32x4.mul(mass, inverse), across.quad(other));
      sum = f32x4.add(sum, f32x4.mul(mass, logQuad(ratio)));
    }
    total += sumQuad(sum);
  }
  return total / count;
}

function measure(table: Floats, down: Masses, across: Masses, observations: i32, count: f64, kernel: Kernel): f64 {
  const stride = wholeQuads(i32(kernel.gridSize));
  const downMargin = table.from(stride * stride);
  const acrossMargin = downMargin.from(2 * stride);
  down.multiply(table, stride, 0, stride / 2, across.dense, observations);
  if (isGiven(down.marginal)) {
    sumSharedMargin(downMargin, stride, down, across, observations);
    sumSharedMargin(acrossMargin, stride, across, down, observations);
  } else sumOwnMargins(table, stride, downMargin, acrossMargin);
  return reduce(table, stride, downMargin, acrossMargin, count, kernel.leastMass);
}

/** Fills one tile of `values`, and its mirror image. A panel against itself has only its lower tiles. */
export function informationTask(
  tile: i32,
  table: Floats,
  rows: Panel,
  columns: Panel,
  tileSize: i32,
  observations: i32,
  kernel: Kernel,
  size: i32,
  shared: Doubles,
  values: Doubles,
): void {
  const tilesAcross = (columns.count + tileSize - 1) / tileSize;
  const top = (rows == columns ? tileRow(tile) : tile / tilesAcross) * tileSize;
  const left = (rows == columns ? tileColumn(tile) : tile % tilesAcross) * tileSize;
  // The dense factor is read many times and out of order, so it is the one that stays in the cache.
  for (let j = left; j < min(left + tileSize, columns.count); j++) {
    for (let i = rows == columns ? max(top, j) : top; i < min(top + tileSize, rows.count); i++) {
      const here = (rows.first + i) * size + columns.first + j;
      const mirrored = (columns.first + j) * size + rows.first + i;
      const count = isGiven(shared) ? shared[here] : f64(observations);
      values[here] = 0;
      if (here != mirrored && count >= 2)
        values[here] = measure(
          table,
          recordAt(rows.masses, i),
          recordAt(columns.masses, j),
          observations,
          count,
          kernel,
        );
      values[mirrored] = values[here];
    }
  }
}
