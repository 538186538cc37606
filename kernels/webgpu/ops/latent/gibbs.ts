// The sampler of cpu/assembly/latent/gibbs.ts. One dispatch runs the whole chain of every row of a tile.
import type { Chain } from '../../../latent.js';
import type { BlockedTile } from '../../../tensor/latent/tiles.js';
import type { GpuArray } from '../../buffers.js';
import type { Gpu } from '../../gpu.js';
import { defineKernel } from '../../kernel.js';
import { RANDOM, STREAM_NUMBERS, streamNumbers } from '../normal.js';
import { STRIP, STRIP_NUMBERS, STRIP_READS, STRIP_THREADS } from './strip.js';

const GIBBS = defineKernel({
  name: 'gibbs',
  threads: STRIP_THREADS,
  reads: STRIP_READS,
  writes: { strips: 'f32', roots: 'f32', drawn: 'f32' },
  given: { ...STRIP_NUMBERS, ...STREAM_NUMBERS, firstRow: 'u32', draws: 'u32', warmUp: 'u32', spacing: 'u32' },
  code: /* wgsl */ `${STRIP} ${RANDOM}
    fn rootAt(row: Row, i: u32, k: u32) -> u32 { return (row.number * given.height + k) * given.height + i; }

    fn onPivot(row: Row, thread: u32, k: u32) {
      for (var i = thread; i <= k; i += THREADS) {
        roots[rootAt(row, i, k)] = select(-staged[i], 1, i == k) * inverseSqrt(staged[k]);
      }
    }

    fn shareAt(row: Row, sweep: u32, j: u32) -> f32 {
      let seed = vec2(given.seedLow, given.seedHigh);
      return toUniforms(philox(sweep * given.size + j, given.firstRow + row.number, given.stream, seed)).x;
    }

    fn presentBounds(row: Row, j: u32) -> vec2f {
      var bounds = boundsOf(row, j);
      let rival = rivalOf(row, j);
      if (rival >= 0) { bounds.y = meanOf(u32(rival)) + values[rival]; }
      if (roleOf(row, j) == RIVAL) {
        for (var c = 0u; c < given.size; c++) {
          if (rivalOf(row, c) == i32(j)) { bounds.x = max(bounds.x, meanOf(c) + values[c]); }
        }
      }
      return bounds - meanOf(j);
    }

    fn record(row: Row, thread: u32, draw: u32, sweep: u32) {
      for (var j = thread; j < given.size; j += THREADS) {
        if (placeOf(row, j) >= 0) { staged[placeOf(row, j)] = normalQuantile(shareAt(row, sweep, j)); }
      }
      meet();
      for (var j = thread; j < given.size; j += THREADS) {
        var value = meanOf(j) + values[j];
        let place = placeOf(row, j);
        if (place >= 0) {
          for (var k = u32(place); k < row.height; k++) { value += roots[rootAt(row, u32(place), k)] * staged[k]; }
        }
        drawn[(row.number * given.draws + draw) * given.size + j] = value;
      }
      meet();
    }

    fn run(group: u32, thread: u32) {
      let row = startRow(group, thread);
      var sweep = 0u;
      for (var draw = 0u; draw < given.draws; draw++) {
        for (; sweep < given.warmUp + (draw + 1) * given.spacing; sweep++) {
          for (var j = 0u; j < given.size; j++) {
            if (roleOf(row, j) <= POINT) { continue; }
            let bounds = presentBounds(row, j);
            let free = conditional(row, thread, j);
            shift(row, thread, j, truncatedQuantile(free.x, free.y, bounds, shareAt(row, sweep, j)) - free.z);
          }
        }
        record(row, thread, draw, sweep - 1);
      }
    }`,
});

export async function gibbs(
  gpu: Gpu,
  { cells, places, height }: BlockedTile<GpuArray>,
  gaussian: GpuArray,
  chain: Chain,
): Promise<GpuArray> {
  const [, rows, size] = cells.shape;
  const { firstRow, draws, warmUp, spacing } = chain;
  const drawn = gpu.array([rows, draws, size]);
  const scratch = { strips: gpu.array([rows, height, size]), roots: gpu.array([rows, height, height]) };
  await gpu.launch(
    GIBBS,
    { cells, places, gaussian, ...scratch, drawn },
    { rows, size, height, ...streamNumbers(chain), firstRow, draws, warmUp, spacing },
    { groups: rows, work: size * (4 * height ** 2 + (warmUp + draws * spacing) * (10 * size + 500 * STRIP_THREADS)) },
  );
  return drawn;
}
