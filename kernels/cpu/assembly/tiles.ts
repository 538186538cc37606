// Tiles of a lower triangle are numbered row by row: (0, 0), (1, 0), (1, 1), (2, 0), ...

export function tileRow(tile: i32): i32 {
  return i32((Math.sqrt(8.0 * tile + 1) - 1) / 2);
}

export function tileColumn(tile: i32): i32 {
  const row = tileRow(tile);
  return tile - (row * (row + 1)) / 2;
}
