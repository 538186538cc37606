// The strip of cpu/assembly/latent/strip.ts, with a workgroup for each row. The strip has a column for every coordinate,
// and neighbouring threads take neighbouring columns.
import { MOST_COORDINATES } from '../../../latent.js';
import { REDUCTIONS } from '../snippets.js';
import { ROLE_NAMES, TRUNCATED } from './truncated.js';

export const STRIP_THREADS = 32;
export const STRIP_READS = { cells: 'f32', places: 'f32', gaussian: 'f32' };
export const STRIP_NUMBERS = { rows: 'u32', size: 'u32', height: 'u32' } as const;

/** The kernel binds `strips`, and defines onPivot(row, thread, k), which finds the pivot's column in `staged`. */
export const STRIP = /* wgsl */ `${REDUCTIONS} ${TRUNCATED} ${ROLE_NAMES}
  /** Of all coordinates, about the model's mean. */
  var<workgroup> values: array<f32, ${MOST_COORDINATES}>;
  var<workgroup> staged: array<f32, ${MOST_COORDINATES}>;

  struct Row { number: u32, height: u32 }

  fn planeAt(row: Row, plane: u32, j: u32) -> u32 { return (plane * given.rows + row.number) * given.size + j; }
  fn boundsOf(row: Row, j: u32) -> vec2f { return vec2(cells[planeAt(row, 0, j)], cells[planeAt(row, 1, j)]); }
  fn roleOf(row: Row, j: u32) -> f32 { return cells[planeAt(row, 3, j)]; }
  fn placeOf(row: Row, j: u32) -> i32 { return i32(places[planeAt(row, 0, j)]); }
  fn rivalOf(row: Row, j: u32) -> i32 { return i32(places[planeAt(row, 1, j)]); }
  fn meanOf(j: u32) -> f32 { return gaussian[given.size * given.size + j]; }
  fn stripAt(row: Row, place: u32, j: u32) -> u32 { return (row.number * given.height + place) * given.size + j; }

  fn meet() {
    storageBarrier();
    workgroupBarrier();
  }

  fn pivotOn(row: Row, thread: u32, j: u32) {
    let k = u32(placeOf(row, j));
    meet();
    for (var i = thread; i < row.height; i += THREADS) { staged[i] = strips[stripAt(row, i, j)]; }
    meet();
    onPivot(row, thread, k);
    for (var c = thread; c < given.size; c += THREADS) {
      let scaled = select(strips[stripAt(row, k, c)], 1, c == j) / staged[k];
      for (var i = 0u; i < row.height; i++) {
        let at = stripAt(row, i, c);
        strips[at] = select(select(strips[at], 0, c == j) - staged[i] * scaled, scaled, i == k);
      }
    }
  }

  /** Eliminates the block, and moves it to its conditional mean. */
  fn startRow(number: u32, thread: u32) -> Row {
    var height = 0u;
    for (var j = 0u; j < given.size; j++) {
      if (placeOf(Row(number, 0), j) < 0) { continue; }
      for (var c = thread; c < given.size; c += THREADS) {
        strips[stripAt(Row(number, 0), height, c)] = gaussian[j * given.size + c];
      }
      height++;
    }
    let row = Row(number, height);
    for (var j = thread; j < given.size; j += THREADS) {
      values[j] = select(cells[planeAt(row, 2, j)] - meanOf(j), 0, placeOf(row, j) >= 0);
    }
    for (var j = 0u; j < given.size; j++) {
      if (placeOf(row, j) >= 0) { pivotOn(row, thread, j); }
    }
    meet();
    for (var i = thread; i < height; i += THREADS) {
      var sum = 0.0;
      for (var c = 0u; c < given.size; c++) { sum -= strips[stripAt(row, i, c)] * values[c]; }
      staged[i] = sum;
    }
    meet();
    for (var j = thread; j < given.size; j += THREADS) {
      if (placeOf(row, j) >= 0) { values[j] = staged[placeOf(row, j)]; }
    }
    meet();
    return row;
  }

  /** How far coordinate c goes when j, outside the block, goes by 1. */
  fn follow(row: Row, j: u32, c: u32) -> f32 {
    let place = placeOf(row, c);
    if (place < 0) { return f32(c == j); }
    return -strips[stripAt(row, u32(place), j)];
  }

  /** The mean and variance of j given the others outside the block, and its present value. */
  fn conditional(row: Row, thread: u32, j: u32) -> vec3f {
    var own = vec2f();
    for (var c = thread; c < given.size; c += THREADS) {
      own += gaussian[j * given.size + c] * vec2(values[c], follow(row, j, c));
    }
    let value = values[j];
    let sums = sumOver(thread, vec4(own, 0, 0));
    return vec3(value - sums.x / sums.y, 1 / sums.y, value);
  }

  fn shift(row: Row, thread: u32, j: u32, distance: f32) {
    for (var c = thread; c < given.size; c += THREADS) { values[c] += distance * follow(row, j, c); }
    meet();
  }`;
