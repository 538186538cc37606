// The rank transform: sort each variable's keys, keep the distinct ones, and look every cell up among them.
import type { Scores } from '../../contract.js';
import { sizeOf } from '../../tensor/arena.js';
import { orderKeys } from '../../tensor/keys.js';
import type { Ranked } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { NORMAL } from './normal.js';
import { CELL_BITS } from './snippets.js';
import { KEYS, SEARCH, sortKeys } from './sort.js';

const KEYS_OF_FLOATS = defineEntryKernel({
  name: 'keys of floats',
  reads: { data: 'u32' },
  writes: { keys: 'vec2u' },
  given: { firstCell: 'u32' },
  code: /* wgsl */ `${CELL_BITS} ${KEYS}
    fn each(i: u32) {
      let bits = data[given.firstCell + i];
      // Minus zero is the sign bit alone, and so gets the key of zero.
      keys[i] = select(vec2(0, select(bits | SIGN_BIT, ~bits, bits > SIGN_BIT)), HOLE_KEY, isHole(bits));
    }`,
});

const LIST_LEVELS = defineKernel({
  name: 'list levels',
  threads: 256,
  reads: { sorted: 'vec2u' },
  writes: { distinct: 'vec2u', starts: 'f32', sizes: 'vec2f' },
  given: { observations: 'u32', firstVariable: 'u32' },
  code: /* wgsl */ `${KEYS} ${SEARCH}
    var<workgroup> totals: array<u32, THREADS>;

    /** Hillis and Steele's (1986) inclusive prefix sum. */
    fn scan(thread: u32, value: u32) -> u32 {
      var total = value;
      for (var gap = 1u; gap < THREADS; gap *= 2) {
        workgroupBarrier();
        totals[thread] = total;
        workgroupBarrier();
        if (thread >= gap) { total += totals[thread - gap]; }
      }
      workgroupBarrier();
      totals[thread] = total;
      workgroupBarrier();
      return total;
    }

    fn run(group: u32, thread: u32) {
      let origin = group * given.observations;
      let variable = given.firstVariable + group;
      let startsOrigin = variable * (given.observations + 1);
      let observed = countBelow(HOLE_KEY, origin, given.observations, false);
      var levels = 0u;
      for (var first = 0u; first < given.observations; first += THREADS) {
        let place = first + thread;
        let isNew = place < observed && (place == 0 || any(sorted[origin + place] != sorted[origin + place - 1]));
        let level = levels + scan(thread, u32(isNew)) - 1;
        if (isNew) {
          distinct[origin + level] = sorted[origin + place];
          starts[startsOrigin + level] = f32(place);
        }
        levels += totals[THREADS - 1];
      }
      if (thread == 0) {
        starts[startsOrigin + levels] = f32(observed);
        sizes[variable] = vec2(f32(levels), f32(observed));
      }
    }`,
});

const FIND_LEVELS = defineEntryKernel({
  name: 'find levels',
  reads: { keys: 'vec2u', sorted: 'vec2u', sizes: 'vec2f' },
  writes: { codes: 'f32' },
  given: { observations: 'u32', firstVariable: 'u32' },
  code: /* wgsl */ `${KEYS} ${SEARCH}
    fn each(i: u32) {
      let own = i / given.observations;
      let level = countBelow(keys[i], own * given.observations, u32(sizes[given.firstVariable + own].x), false);
      codes[given.firstVariable * given.observations + i] = select(f32(level), -1, all(keys[i] == HOLE_KEY));
    }`,
});

async function keysOf(
  gpu: Gpu,
  data: GpuArray | readonly Float64Array[],
  first: number,
  shape: number[],
): Promise<GpuArray> {
  const [count, observations] = shape;
  if (!('shape' in data)) return gpu.upload(orderKeys(data.slice(first, first + count)), shape);
  const keys = gpu.array(shape);
  await gpu.forEach(KEYS_OF_FLOATS, { data, keys }, { firstCell: first * observations, count: count * observations });
  return keys;
}

export async function rank(gpu: Gpu, data: GpuArray | readonly Float64Array[]): Promise<Ranked<GpuArray>> {
  const [variables, observations] = 'shape' in data ? data.shape : [data.length, data[0].length];
  const ranked = {
    codes: gpu.array([variables, observations]),
    starts: gpu.array([variables, observations + 1]),
    sizes: gpu.array([variables, 2]),
  };
  const height = Math.max(1, Math.floor(gpu.limits.tileBytes / (3 * 8 * observations)));
  for (let firstVariable = 0; firstVariable < variables; firstVariable += height) {
    const count = Math.min(height, variables - firstVariable);
    await gpu.arena.scoped(async () => {
      const keys = await keysOf(gpu, data, firstVariable, [count, observations, 2]);
      const { sorted, spare: distinct } = await sortKeys(gpu, keys);
      const given = { observations, firstVariable, count: count * observations };
      const launch = { groups: count, work: 100 * Math.max(observations, 256), share: firstVariable / variables };
      await gpu.launch(LIST_LEVELS, { ...ranked, sorted, distinct }, given, launch);
      await gpu.forEach(FIND_LEVELS, { ...ranked, keys, sorted: distinct }, given, 300);
    });
  }
  return ranked;
}

const SCORE = defineEntryKernel({
  name: 'score',
  reads: { codes: 'f32', starts: 'f32', sizes: 'vec2f' },
  writes: { scores: 'u32' },
  given: { observations: 'u32', isNormal: 'u32' },
  code: /* wgsl */ `${CELL_BITS} ${NORMAL}
    fn each(i: u32) {
      if (codes[i] < 0) {
        scores[i] = HOLE_BITS;
        return;
      }
      let variable = i / given.observations;
      let observed = max(sizes[variable].y, 2);
      let level = variable * (given.observations + 1) + u32(codes[i]);
      var value = 0.5 * (starts[level] + starts[level + 1] + 1) / observed;
      if (given.isNormal == 1) {
        let least = 0.25 / sqrt(sqrt(observed) * ${Math.PI} * log(observed));
        value = normalQuantile(clamp(value, least, 1 - least));
      }
      scores[i] = bitcast<u32>(value);
    }`,
});

/** Mid-ranks as shares of the observed cells, or their Winsorised normal scores (Liu et al. 2009). */
export async function score(gpu: Gpu, ranked: Ranked<GpuArray>, kind: Scores): Promise<GpuArray> {
  const { shape } = ranked.codes;
  const scores = gpu.array(shape);
  const given = { observations: shape[1], isNormal: Number(kind === 'normal'), count: sizeOf(shape) };
  await gpu.forEach(SCORE, { ...ranked, scores }, given, 100);
  return scores;
}
