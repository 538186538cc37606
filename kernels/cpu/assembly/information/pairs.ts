// The information of each pair in a tile. A pair's table is reduced while it is still in the first-level cache.
import { tileColumn, tileRow } from '../tiles';
import { Doubles, isGiven, recordAt } from '../views';
import { Floats, Logarithm, sumQuad, wholeQuads } from './floats';
import { countShared, sumJoint, sumMargin } from './tables';
import { Windows } from './windows';

/** Some consecutive variables whose windows are filled. */
@unmanaged
export class Panel {
  first: i32;
  count: i32;
  joint: Windows;
  /** Absent when the margins are the table's own. */
  marginal: Windows;
}

export function informationScratchBytes(gridSize: i32, tileSize: i32): i32 {
  const stride = wholeQuads(gridSize);
  return 8 * stride * (stride + 2 * tileSize + 2);
}

function sumOwnMargins(table: Floats, spare: Floats, stride: i32, down: Doubles, across: Doubles): void {
  spare.clear(stride);
  for (let point = 0; point < stride; point++) {
    const line = table.from(point * stride);
    let sum = f32x4.splat(0);
    for (let other = 0; other < stride; other += 4) {
      sum = f32x4.add(sum, line.quad(other));
      spare.addQuad(other, line.quad(other));
    }
    down[point] = sumQuad(sum);
  }
  for (let point = 0; point < stride; point++) across[point] = spare[point];
}

/** The table and its margins are sums over `count` observations. One logarithm of a ratio avoids cancellation. */
function reduce(
  table: Floats,
  inverses: Floats,
  stride: i32,
  down: Doubles,
  across: Doubles,
  count: f64,
  leastMass: f64,
): f64 {
  const least = leastMass * count;
  for (let point = 0; point < stride; point++) inverses[point] = f32(count / (across[point] + least));
  let total = 0.0;
  for (let point = 0; point < stride; point++) {
    const line = table.from(point * stride);
    const inverse = f32x4.splat(f32(1 / (down[point] + least)));
    let sum = f32x4.splat(0);
    for (let other = 0; other < stride; other += 4) {
      const mass = line.quad(other);
      sum = f32x4.add(sum, f32x4.mul(mass, Logarithm.of(f32x4.mul(f32x4.mul(mass, inverse), inverses.quad(other)))));
    }
    total += sumQuad(sum);
  }
  return total / count;
}

/** Fills one tile of `values` and `shared`, and its mirror image. A panel against itself has only its lower tiles. */
export function informationTask(
  tile: i32,
  table: Floats,
  rows: Panel,
  columns: Panel,
  tileSize: i32,
  observations: i32,
  gridSize: i32,
  leastMass: Doubles,
  size: i32,
  values: Doubles,
  shared: Doubles,
): void {
  const tilesAcross = (columns.count + tileSize - 1) / tileSize;
  const top = (rows == columns ? tileRow(tile) : tile / tilesAcross) * tileSize;
  const left = (rows == columns ? tileColumn(tile) : tile % tilesAcross) * tileSize;
  const stride = wholeQuads(gridSize);
  const spare = table.from(stride * stride);
  const margins = changetype<Doubles>(spare.from(stride * stride));
  for (let i = top; i < min(top + tileSize, rows.count); i++) {
    for (let j = left; j < min(left + tileSize, rows == columns ? i + 1 : columns.count); j++) {
      const down = recordAt(rows.joint, i);
      const across = recordAt(columns.joint, j);
      const count = countShared(down, across, observations);
      let value = 0.0;
      if (down != across && count >= 2 && down.span > 0 && across.span > 0) {
        const downMargin = margins.from((i - top) * stride);
        const acrossMargin = margins.from((tileSize + j - left) * stride);
        sumJoint(table, spare, stride, down, across, observations);
        if (isGiven(rows.marginal)) {
          sumMargin(downMargin, spare, stride, recordAt(rows.marginal, i), across, observations);
          sumMargin(acrossMargin, spare, stride, recordAt(columns.marginal, j), down, observations);
        } else sumOwnMargins(table, spare, stride, downMargin, acrossMargin);
        value = reduce(table, spare, stride, downMargin, acrossMargin, count, leastMass[0]);
      }
      const here = (rows.first + i) * size + columns.first + j;
      const mirrored = (columns.first + j) * size + rows.first + i;
      values[here] = value;
      values[mirrored] = value;
      if (!isGiven(shared)) continue;
      shared[here] = count;
      shared[mirrored] = count;
    }
  }
}
