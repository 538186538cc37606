// A block of variables has a line for each variable and point of the grid, which is padded to a multiple of 4. Masses
// are computed as a product stages them, and tables are reduced in the registers that summed them: neither is stored.
import { LEAST_MASS } from '../../information.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { CELL_BITS, TILE_PRODUCT, TILE_THREADS, polynomial } from './snippets.js';

const GRID = {
  observations: 'u32',
  isReflected: 'u32',
  gridSize: 'u32',
  origin: 'f32',
  step: 'f32',
  reach: 'f32',
} as const;
const BLOCK = { stride: 'u32', top: 'u32', height: 'u32', left: 'u32', width: 'u32' } as const;

const HEIGHT = /* wgsl */ `${CELL_BITS}
  fn heightAt(variable: u32, point: u32, observation: u32) -> f32 {
    let bits = data[variable * given.observations + observation];
    let bandwidth = bandwidths[variable];
    if (isHole(bits) || bandwidth <= 0) { return 0; }
    let value = bitcast<f32>(bits);
    let distances = (given.origin + f32(point) * given.step - vec3(value, -value, 2 - value)) / bandwidth;
    if (given.isReflected == 1) { return dot(max(vec3f(), 1 - distances * distances), vec3(1.0)); }
    if (abs(distances.x) > given.reach) { return 0; }
    return exp(-0.5 * distances.x * distances.x) * given.step / (bandwidth * ${Math.sqrt(2 * Math.PI)});
  }`;

/** The kernel defines leftAt and rightAt. */
const PRODUCT = /* wgsl */ `${HEIGHT} ${TILE_PRODUCT}
  fn massAt(first: u32, count: u32, line: u32, observation: u32) -> f32 {
    let point = line % given.stride;
    if (line >= count * given.stride || point >= given.gridSize || observation >= given.observations) { return 0; }
    let variable = first + line / given.stride;
    let height = heightAt(variable, point, observation);
    if (given.isReflected == 0 || height == 0) { return height; }
    return height / totals[variable * given.observations + observation];
  }

  fn leftAt(line: u32, observation: u32) -> f32 { return massAt(given.top, given.height, line, observation); }

  fn tileAt(group: u32, columns: u32) -> vec2u {
    let across = (columns + TILE - 1) / TILE;
    return vec2(group / across, group % across);
  }

  /** In runs, since one float32 sum of many equal terms drifts. */
  fn sumAll(tile: vec2u, thread: u32, isNeeded: bool) -> mat4x4f {
    var sums = mat4x4f();
    for (var first = 0u; first < given.observations; first += 1024) {
      sums += tileProduct(tile, thread, vec2(first, min(first + 1024, given.observations)), true, isNeeded);
    }
    return sums;
  }`;

/** The sum of each cell's heights over the grid. */
export const TOTALS = defineEntryKernel({
  name: 'information-totals',
  reads: { data: 'u32', bandwidths: 'f32' },
  writes: { totals: 'f32' },
  given: GRID,
  code: /* wgsl */ `${HEIGHT}
    fn each(i: u32) {
      var total = 0.0;
      for (var point = 0u; point < given.gridSize; point++) {
        total += heightAt(i / given.observations, point, i % given.observations);
      }
      totals[i] = total;
    }`,
});

/** [width, height * stride]: the margins of the block's variables, on the observations of each other variable. */
export const MARGINS = defineKernel({
  name: 'information-margins',
  threads: TILE_THREADS,
  reads: { data: 'u32', bandwidths: 'f32', totals: 'f32' },
  writes: { margins: 'vec4f' },
  given: { ...GRID, ...BLOCK, isOwn: 'u32' },
  code: /* wgsl */ `${PRODUCT}
    fn rightAt(column: u32, observation: u32) -> f32 {
      if (column >= given.width || observation >= given.observations) { return 0; }
      let cell = (given.left + column) * given.observations + observation;
      // A table's own margin lacks the mass that the other variable loses beyond the grid.
      return select(f32(!isHole(data[cell])), totals[cell], given.isOwn == 1 && given.isReflected == 0);
    }

    fn run(group: u32, thread: u32) {
      let tile = tileAt(group, given.width);
      let corner = ownCorner(tile, thread);
      let lines = given.height * given.stride;
      let isNeeded = corner.x < lines && corner.y < given.width;
      let sums = transpose(sumAll(tile, thread, isNeeded));
      for (var i = 0u; i < 4; i++) {
        if (isNeeded && corner.y + i < given.width) { margins[((corner.y + i) * lines + corner.x) / 4] = sums[i]; }
      }
    }`,
});

/** The built-in logarithm may be off by 2^-21 near 1, where the ratios of independent variables lie. */
const LOGARITHM = /* wgsl */ `
  fn logarithm(x: vec4f) -> vec4f {
    let ratio = (x - 1) / (x + 1);
    let square = ratio * ratio;
    return select(log(x), ratio * ${polynomial([2, 2 / 3, 2 / 5, 2 / 7], 'square')}, square < vec4(0.02));
  }`;

/** Each thread's 4 x 4 entries lie in one pair's table. It writes their part of that pair's sum. */
export const PARTS = defineKernel({
  name: 'information-parts',
  threads: TILE_THREADS,
  reads: { data: 'u32', bandwidths: 'f32', totals: 'f32', counts: 'f32', down: 'vec4f', across: 'vec4f' },
  writes: { parts: 'f32' },
  given: { ...GRID, ...BLOCK, size: 'u32' },
  code: /* wgsl */ `${PRODUCT} ${LOGARITHM}
    fn rightAt(line: u32, observation: u32) -> f32 { return massAt(given.left, given.width, line, observation); }

    fn run(group: u32, thread: u32) {
      let lines = vec2(given.height, given.width) * given.stride;
      let tile = tileAt(group, lines.y);
      if (given.top == given.left && tile.y > tile.x) { return; }
      let corner = ownCorner(tile, thread);
      let pair = corner / given.stride;
      let isNeeded = all(corner < lines) && given.left + pair.y < given.top + pair.x;
      let table = sumAll(tile, thread, isNeeded);
      if (!isNeeded) { return; }
      let count = max(counts[(given.top + pair.x) * given.size + given.left + pair.y], 1);
      let least = ${LEAST_MASS} * count;
      let downs = down[(pair.y * lines.x + corner.x) / 4] + least;
      let inverses = count / (across[(pair.x * lines.y + corner.y) / 4] + least);
      var terms = vec4f();
      for (var i = 0; i < 4; i++) { terms += table[i] * logarithm(max(table[i] / downs[i] * inverses, vec4(1e-30))); }
      parts[corner.x / 4 * (lines.y / 4) + corner.y / 4] = dot(terms, vec4(1.0)) / count;
    }`,
});

/** Adds up the parts of each pair below the diagonal, and writes its mirror image too. */
export const COLLECT = defineEntryKernel({
  name: 'information-collect',
  reads: { parts: 'f32', counts: 'f32' },
  writes: { values: 'f32' },
  given: { ...BLOCK, size: 'u32' },
  code: /* wgsl */ `
    fn each(i: u32) {
      let pair = vec2(i / given.width, i % given.width);
      let j = given.top + pair.x;
      let k = given.left + pair.y;
      if (k >= j || counts[j * given.size + k] < 2) { return; }
      let quads = given.stride / 4;
      var sum = 0.0;
      for (var part = 0u; part < quads * quads; part++) {
        sum += parts[((pair.x * quads + part / quads) * given.width + pair.y) * quads + part % quads];
      }
      values[j * given.size + k] = sum;
      values[k * given.size + j] = sum;
    }`,
});
