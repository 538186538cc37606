// The E-step of cpu/assembly/latent/expect.ts. One dispatch solves every row of a tile, and a second one totals them.
import { LEAST_VARIANCE_SHARE, MOST_COORDINATES } from '../../../latent.js';
import type { BlockedTile } from '../../../tensor/latent/tiles.js';
import type { GpuArray } from '../../buffers.js';
import type { Gpu } from '../../gpu.js';
import { defineEntryKernel, defineKernel } from '../../kernel.js';
import { STRIP, STRIP_NUMBERS, STRIP_READS, STRIP_THREADS } from './strip.js';

const SOLVE_ROWS = defineKernel({
  name: 'solve rows',
  threads: STRIP_THREADS,
  reads: STRIP_READS,
  writes: { strips: 'f32', sites: 'vec2f', results: 'f32', variances: 'f32' },
  given: { ...STRIP_NUMBERS, sweeps: 'u32', needsCovariances: 'u32' },
  code: /* wgsl */ `${STRIP}
    const LEAST_SHARE = ${LEAST_VARIANCE_SHARE};
    var<workgroup> direction: array<f32, ${MOST_COORDINATES}>;

    fn onPivot(row: Row, thread: u32, k: u32) {}

    fn refineSite(row: Row, thread: u32, j: u32) {
      let rival = rivalOf(row, j);
      for (var c = thread; c < given.size; c += THREADS) {
        var entry = strips[stripAt(row, u32(placeOf(row, j)), c)];
        if (rival >= 0) { entry -= strips[stripAt(row, u32(placeOf(row, u32(rival))), c)]; }
        direction[c] = entry;
        if (placeOf(row, c) >= 0) { staged[placeOf(row, c)] = entry; }
      }
      meet();
      // The variance, the value and the model's mean of the contrast that the cell bounds.
      var old = vec3(direction[j], values[j], meanOf(j));
      if (rival >= 0) { old -= vec3(direction[rival], values[rival], meanOf(u32(rival))); }
      let site = sites[planeAt(row, 0, j)];
      meet();
      let cavity = 1 / max(1 / old.x - site.x, 0.5 * LEAST_SHARE / old.x);
      let moments = truncatedMoments(cavity * (old.y / old.x - site.y), cavity, boundsOf(row, j) - old.z);
      let variance = max(moments.y, LEAST_SHARE * cavity);
      if (thread == 0) { sites[planeAt(row, 0, j)] = site + vec2(1, moments.x) / variance - vec2(1, old.y) / old.x; }
      for (var c = thread; c < given.size; c += THREADS) {
        let slope = direction[c] / old.x;
        for (var i = 0u; i < row.height; i++) { strips[stripAt(row, i, c)] -= (1 - variance / old.x) * slope * staged[i]; }
        if (placeOf(row, c) >= 0) { values[c] += slope * (moments.x - old.y); }
      }
      meet();
    }

    fn updateLone(row: Row, thread: u32, j: u32) {
      let free = conditional(row, thread, j);
      let moments = truncatedMoments(free.x, free.y, boundsOf(row, j) - meanOf(j));
      if (thread == 0) { variances[planeAt(row, 0, j)] = moments.y; }
      shift(row, thread, j, moments.x - free.z);
    }

    /** Adds to column c of C what the lone cells pass on, and returns its variance. */
    fn widenBlock(row: Row, c: u32) -> f32 {
      let own = u32(placeOf(row, c));
      for (var i = 0u; i < row.height; i++) {
        if (i != own && given.needsCovariances == 0) { continue; }
        var sum = 0.0;
        for (var j = 0u; j < given.size; j++) {
          if (roleOf(row, j) != LONE) { continue; }
          sum += strips[stripAt(row, i, j)] * variances[planeAt(row, 0, j)] * strips[stripAt(row, own, j)];
        }
        strips[stripAt(row, i, c)] += sum;
      }
      return strips[stripAt(row, own, c)];
    }

    fn run(group: u32, thread: u32) {
      let row = startRow(group, thread);
      for (var sweep = 0u; sweep < given.sweeps; sweep++) {
        for (var j = 0u; j < given.size; j++) {
          if (roleOf(row, j) == JOINT) { refineSite(row, thread, j); }
        }
        for (var j = 0u; j < given.size; j++) {
          if (roleOf(row, j) == LONE) { updateLone(row, thread, j); }
        }
      }
      for (var c = thread; c < given.size; c += THREADS) {
        results[planeAt(row, 0, c)] = values[c];
        if (placeOf(row, c) >= 0) { variances[planeAt(row, 0, c)] = widenBlock(row, c); }
      }
    }`,
});

const ADD_MOMENTS = defineEntryKernel({
  name: 'add moments',
  reads: { places: 'f32', strips: 'f32', results: 'f32', variances: 'f32' },
  writes: { totals: 'f32' },
  given: STRIP_NUMBERS,
  code: /* wgsl */ `
    fn productIn(row: u32, j: u32, c: u32) -> f32 {
      let start = row * given.size;
      if (j == given.size) { return results[start + c]; }
      let product = results[start + j] * results[start + c];
      let place = places[start + j];
      if (place < 0) { return product + select(0, variances[start + j], j == c); }
      let entry = strips[(row * given.height + u32(place)) * given.size + c];
      return product + entry * select(1, -2 * variances[start + c], places[start + c] < 0);
    }

    fn each(i: u32) {
      var sum = 0.0;
      for (var row = 0u; row < given.rows; row++) { sum += productIn(row, i / given.size, i % given.size); }
      totals[i] += sum;
    }`,
});

async function solveRows(
  gpu: Gpu,
  { cells, places, height }: BlockedTile<GpuArray>,
  gaussian: GpuArray,
  options: Record<'sweeps' | 'needsCovariances', number>,
): Promise<Record<'strips' | 'results' | 'variances', GpuArray>> {
  const [, rows, size] = cells.shape;
  const solved = {
    strips: gpu.array([rows, height, size]),
    results: gpu.array([rows, size]),
    variances: gpu.zeros([rows, size]),
  };
  const arrays = { cells, places, gaussian, sites: gpu.zeros([rows, size, 2]), ...solved };
  const work = size * (options.sweeps + 2) * (4 * height ** 2 + 10 * size + 500 * STRIP_THREADS);
  await gpu.launch(SOLVE_ROWS, arrays, { rows, size, height, ...options }, { groups: rows, work });
  return solved;
}

export async function posterior(
  gpu: Gpu,
  tile: BlockedTile<GpuArray>,
  gaussian: GpuArray,
  sweeps: number,
): Promise<Record<'values' | 'variances', GpuArray>> {
  const { results, variances } = await solveRows(gpu, tile, gaussian, { sweeps, needsCovariances: 0 });
  return { values: results, variances };
}

export async function addMoments(
  gpu: Gpu,
  tile: BlockedTile<GpuArray>,
  gaussian: GpuArray,
  sweeps: number,
  earlier: GpuArray,
): Promise<GpuArray> {
  const solved = await solveRows(gpu, tile, gaussian, { sweeps, needsCovariances: 1 });
  const [rows, size] = solved.results.shape;
  const totals = gpu.copy(earlier);
  const numbers = { rows, size, height: tile.height, count: size * (size + 1) };
  await gpu.forEach(ADD_MOMENTS, { places: tile.places, ...solved, totals }, numbers, 20 * rows);
  return totals;
}
